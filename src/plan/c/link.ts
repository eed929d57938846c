import { mkdirSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { buildIdOf } from "../../elf/queries.ts";
import type { Disk } from "../../execute/disk.ts";
import { deliverCopy } from "../../execute/place.ts";
import { Places } from "../../execute/places.ts";
import type { Lookups, Step, Task, TaskResult } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";
import { fail } from "../../text/diagnostic.ts";
import { chore } from "../chore.ts";
import type { PlanContext, Product } from "../context.ts";
import {
  type Argument,
  fileArgument,
  filesNamedIn,
  foldersOf,
  hasSideEffects,
  portable,
  spell,
} from "./arguments.ts";
import { type Language, planCompiler } from "./compiler.ts";

export interface Link {
  readonly title: string;
  readonly output: string;
  readonly language: Language;
  readonly objects: readonly Product[];
  /** Libraries of this build that `flags` ask for by name. */
  readonly libraries: readonly Product[];
  readonly flags: readonly Argument[];
  readonly needs?: readonly Step[];
}

export interface Linked extends Product {
  readonly objects: readonly Product[];
  /** Where its libraries were sought. Known once `step` is done. */
  searchPath(): readonly string[];
}

const LINK_MS = 30;
const SPLITTERS_ADVICE = "-d needs the target's own objcopy and strip; 'mk toolchain' shows which are chosen";

export function planLink(context: PlanContext, link: Link): Linked {
  const compiler = planCompiler(context, link.language);
  const searchPath = (): string[] => [...foldersOf(link.flags), ...compiler.facts().libraryDirs];
  const made = [...link.objects, ...link.libraries].map(({ step }) => step);
  const step: Step = {
    needs: [compiler.step, ...made, ...(link.needs ?? [])],
    cost: LINK_MS,
    prepare: (disk) => linkTask(context, link, searchPath(), disk),
  };
  const { debugDir } = context.settings;
  const last =
    debugDir === undefined ? step : chore([step], (disk) => fileDebugData(link.output, debugDir, disk));
  return { path: link.output, step: last, objects: link.objects, searchPath };
}

function linkTask(context: PlanContext, link: Link, searchPath: readonly string[], disk: Disk): Task {
  const { cwd, debugDir } = context.settings;
  const { OBJCOPY, STRIP } = context.toolchain.tools;
  const { output, flags } = link;
  const compiler = planCompiler(context, link.language);
  const splitters = debugDir === undefined ? [] : [OBJCOPY, STRIP];
  const objects = link.objects.map(({ path }) => fileArgument(path));
  const debugFlags = debugDir === undefined ? [] : ["-Wl,--build-id", "-g"];
  const args = [...compiler.command, ...objects, ...flags, ...debugFlags];
  const places = foldersOf(args);
  const isTied = hasSideEffects(args);
  const inputs = new Set([
    ...[...link.objects, ...link.libraries, compiler].map(({ path }) => path),
    ...splitters.flatMap(({ path }) => path ?? []),
    ...filesNamedIn(flags, cwd, disk),
  ]);
  return {
    title: `Linking ${link.title}`,
    inputs: [...inputs],
    outputs: debugDir === undefined ? [output] : [output, debugFileOf(output)],
    recipe: [
      basename(output),
      ...portable(args, new Places(places), cwd),
      ...splitters.flatMap(({ command }) => command),
      ...compiler.settings,
    ],
    places,
    reuse: isTied ? "local" : "shared",
    lookups: (found) => libraryLookups(link, searchPath, found),
    async run({ run, draft }): Promise<TaskResult> {
      const target = isTied ? output : draft(output);
      if (isTied) mkdirSync(dirname(output), { recursive: true });
      const linkArgs = [...spell(args), "-Wl,--trace", "-o", target];
      const { stdout, stderr } = await run({ ...compiler.surroundings, args: linkArgs, isStdoutData: true });
      if (debugDir !== undefined) {
        const keep = ["--only-keep-debug", target, draft(debugFileOf(output))];
        for (const args of [
          [...OBJCOPY.command, ...keep],
          [...STRIP.command, "--strip-unneeded", target],
        ]) {
          await run({ ...compiler.surroundings, args, advise: () => [{ message: SPLITTERS_ADVICE }] });
        }
      }
      const found = parseTrace(stdout)
        .map((path) => (isAbsolute(path) ? path : join(cwd, path)))
        .filter((path) => !inputs.has(path) && (disk.observations.has(path) || statOf(path)));
      return { found, messages: stderr };
    },
  };
}

/** The files that a linker's `--trace` names. Their form depends on the linker and on its age. */
export function parseTrace(text: string): string[] {
  const paths = text.split("\n").map((line) => {
    const [, sought, archive, holder] = /^-l\S+ \((.+)\)$|^\((.+\.a)\).+$|^(.+\.a)\(.+\)$/.exec(line) ?? [];
    return sought ?? archive ?? holder ?? /^[^/\s]+ \((\/.+)\)$/.exec(line)?.[1] ?? line;
  });
  return [...new Set(paths)].filter(Boolean);
}

/** A library of either kind, earlier on the search path, would be linked in place of the one that was. */
function libraryLookups(
  { flags, libraries }: Link,
  searchPath: readonly string[],
  found: readonly string[],
): Lookups {
  const requested = spell(flags).flatMap((flag) => {
    const [, exact, short] = /^-l(?::(.+)|(.+))$/.exec(flag) ?? [];
    return exact ?? (short === undefined ? [] : `lib${short}.so`);
  });
  const ownNames = new Set(libraries.map(({ path }) => basename(path)));
  const names = [...requested, ...found.map((path) => basename(path))]
    .filter((name) => !ownNames.has(name))
    .flatMap((name) => [name.replace(/\.a$/, ".so"), name.replace(/\.so$/, ".a")]);
  return { folders: searchPath, names };
}

function debugFileOf(output: string): string {
  return `${output}.debug`;
}

/** Under the name by which a debugger looks for it. */
function fileDebugData(output: string, debugDir: string, disk: Disk): void {
  const id = buildIdOf(output);
  if (!id)
    fail("no-build-id", `'${output}' has no build ID to name its debug file`, "remove --build-id=none");
  deliverCopy(
    disk,
    join(debugDir, ".build-id", id.slice(0, 2), `${id.slice(2)}.debug`),
    debugFileOf(output),
    0o644,
  );
}
