import { mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { linkSurfaceOf, redefined } from "../../elf/link-surface.ts";
import { buildIdOf } from "../../elf/queries.ts";
import type { Disk } from "../../execute/disk.ts";
import { deliverCopy, placeContent } from "../../execute/place.ts";
import { Places } from "../../execute/places.ts";
import type { Step, Task, TaskContext, TaskResult } from "../../execute/step.ts";
import { fail } from "../../text/diagnostic.ts";
import { chore } from "../chore.ts";
import type { PlanContext, Product } from "../context.ts";
import { type Argument, fileArgument, foldersOf, portable, someFlag, spell } from "./arguments.ts";
import { type Compiler, type Language, planCompiler } from "./compiler.ts";
import { fromFolder } from "./depfile.ts";
import { effectsOf, flagsIn } from "./flag-effects.ts";
import { libraryLookups, linkInputs } from "./link-inputs.ts";
import { askingForList, readList } from "./linker-lists.ts";

export interface Library extends Product {
  /** A file that changes whenever what a linker reads of the library does. It is there once `step` is done. */
  readonly surface?: string;
}

export interface Link {
  readonly title: string;
  readonly output: string;
  readonly language: Language;
  readonly objects: readonly Product[];
  /** Libraries of this build that `flags` ask for by name. */
  readonly libraries: readonly Library[];
  readonly flags: readonly Argument[];
  readonly needs?: readonly Step[];
  /** Adds to the task's work. */
  adapt?(task: Task): Task;
}

export interface Linked extends Library {
  readonly objects: readonly Product[];
  /** Where its libraries were sought. Known once `step` is done. */
  searchPath(): readonly string[];
}

const LINK_MS = 30;
const UNLISTED_FILES = "the linker does not list the files that it reads";
const SPLITTERS_ADVICE = "-d needs the target's own objcopy and strip; 'mk toolchain' shows which are chosen";

export function planLink(context: PlanContext, link: Link): Linked {
  const compiler = planCompiler(context, link.language, link.flags);
  const searchPath = (): string[] => [...foldersOf(link.flags), ...compiler.facts().libraryDirs];
  const made = [...link.objects, ...link.libraries].map(({ step }) => step);
  const step: Step = {
    needs: [compiler.linker.step, ...made, ...(link.needs ?? [])],
    cost: LINK_MS,
    prepare: () => {
      const task = linkTask(context, compiler, link);
      return link.adapt?.(task) ?? task;
    },
  };
  const { debugDir } = context.settings;
  const { output, objects } = link;
  const surface = output.endsWith(".so") ? `${output}.symbols` : undefined;
  const finish = chore([step], (disk) => {
    if (debugDir !== undefined) fileDebugData(output, debugDir, disk);
    if (surface === undefined) return;
    const { digest } = disk.observe(output);
    placeContent(disk, surface, linkSurfaceOf(output) ?? digest);
  });
  return { path: output, step: finish, surface, objects, searchPath };
}

function linkTask(context: PlanContext, compiler: Compiler, link: Link): Task {
  const { cwd, debugDir } = context.settings;
  const { OBJCOPY, STRIP } = context.toolchain.tools;
  const { output, flags } = link;
  const { list, ownDirs, systemDirs } = compiler.linker.facts();
  const splitters = debugDir === undefined ? [] : [OBJCOPY, STRIP];
  const objects = link.objects.map(({ path }) => fileArgument(path));
  const debugFlags = debugDir === undefined ? [] : ["-Wl,--build-id", "-g"];
  const args = [...compiler.command, ...objects, ...flags, ...debugFlags];
  const effects = effectsOf([...flagsIn(compiler.command, cwd), ...flags]);
  const search = {
    folders: effects.libraryFolders.map((folder) => fromFolder(cwd, folder)),
    systemFolders: [...compiler.facts().libraryDirs, ...ownDirs],
    cwd,
  };
  const places = [...foldersOf(args), ...search.systemFolders, ...systemDirs];
  const libraries = link.libraries.map(({ path }) => path);
  const made = new Set([...link.objects.map(({ path }) => path), ...libraries]);
  // Only GNU ld shows folders of its own, and only of it is it known what it reads of a library.
  const bySurface = ownDirs.length > 0 ? link.libraries.filter(({ surface }) => surface !== undefined) : [];
  const inputFor = (path: string): string => bySurface.find((it) => it.path === path)?.surface ?? path;
  return {
    title: `Linking ${link.title}`,
    inputs: [...Array.from(made, inputFor), compiler.path, ...splitters.flatMap(({ path }) => path ?? [])],
    outputs: debugDir === undefined ? [output] : [output, debugFileOf(output)],
    recipe: [
      basename(output),
      ...portable(args, new Places(places)),
      ...splitters.flatMap(({ command }) => command),
      ...compiler.settings,
    ],
    places,
    cwd,
    reuse: "shared",
    doubt: effects.doubt ?? (list ? undefined : UNLISTED_FILES),
    lookups: (found) => libraryLookups(search, effects.libraries, libraries, found),
    async run(taskContext): Promise<TaskResult> {
      const { run, draft, scratch, disk } = taskContext;
      // An unknown flag may write the output's name in a map, and may need standard output for a report.
      const target = effects.doubt ? output : draft(output);
      const hasOwnList = someFlag(flags, /-dependency-file/);
      const kind = hasOwnList || (effects.doubt && list === "verbose") ? undefined : list;
      if (effects.doubt) mkdirSync(dirname(output), { recursive: true });
      const listPath = `${scratch()}/link.d`;
      const plain = { ...compiler.surroundings, args: [...spell(args), "-o", target] };
      const command = kind ? askingForList(kind, plain, listPath) : plain;
      const result = await run(command);
      const readWhole = redefined(
        target,
        bySurface.map(({ path }) => path),
      );
      if (debugDir !== undefined)
        await splitDebugData(context, compiler, target, draft(debugFileOf(output)), taskContext);

      const messages = (command.isStdoutData ? "" : result.stdout) + result.stderr;
      const listed = kind && readList(kind, result, listPath);
      if (!listed) return { messages, doubt: UNLISTED_FILES };
      const writtenFlags = flags.filter((flag) => typeof flag === "string");
      const inputs = linkInputs(listed, made, writtenFlags, search, disk);
      return { ...inputs, found: [...(inputs.found ?? []), ...readWhole], messages };
    },
  };
}

async function splitDebugData(
  { toolchain: { tools } }: PlanContext,
  { surroundings }: Compiler,
  binary: string,
  debugFile: string,
  { run }: TaskContext,
): Promise<void> {
  for (const args of [
    [...tools.OBJCOPY.command, "--only-keep-debug", binary, debugFile],
    [...tools.STRIP.command, "--strip-unneeded", binary],
  ]) {
    await run({ ...surroundings, args, advise: () => [{ message: SPLITTERS_ADVICE }] });
  }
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
