import { rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { digestOf } from "../../execute/digest.ts";
import { placeContent } from "../../execute/place.ts";
import type { Task, TaskContext, TaskResult } from "../../execute/step.ts";
import { namesIn } from "../../host/stamp.ts";
import { Source } from "../../text/source.ts";
import { oncePerBuild, type PlanContext, workPath } from "../context.ts";
import { type Argument, foldersOf, someFlag, spell } from "./arguments.ts";
import { type Compiler, canMapFileNames, type Language } from "./compiler.ts";
import { depfileFlags, fromFolder, readDepfile } from "./depfile.ts";
import type { FlagEffects } from "./flag-effects.ts";
import { lookupsFor, type Search } from "./found.ts";
import { LANGUAGE_NAMES } from "./probe/compiler.ts";

// More than half the time of a usual compile goes to the C library's headers, which legato.h starts with. That
// start, the prelude, is precompiled once for all sources that begin by including legato.h. The rest of
// legato.h cannot be: it holds the component's name. gcc itself falls back to the prelude's text if a source's
// macros would have changed it.

/** Precompiling costs about as much as this many sources gain. */
const FEWEST_USERS = 6;

/** Flags that differ between components without changing the prelude, or that gcc checks by itself. */
const HARMLESS_FLAG = /^-(?:[DU].|Wno-)/;
/** These read other text first, put each macro's origin in debug data, or complain when gcc falls back. */
const FORBIDDING_FLAG =
  /^(?:@|--?include|--?imacros|-Wp,|-Xpreprocessor|-x|-g\w*3$|-nostdinc|-[DU]$|-W(?:error=)?invalid-pch)/;

const STARTS_WITH_LEGATO_H =
  /^(?:\s|\/\/.*[^\\\n]\n|\/\/\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*#\s*include\s*["<]legato\.h[">]/;
const LONGEST_OPENING_COMMENT = 64 * 1024;

export interface Prelude {
  /** Nothing if the prelude cannot be used, or would not pay. */
  use(sourceText: string, search: Search, taskContext: TaskContext): Promise<PreludeUse | undefined>;
}

export interface PreludeUse {
  readonly file: string;
  /** A depfile leaves out what the precompiled header came from. */
  readonly headers: readonly string[];
}

interface Group {
  task?: Task;
}

const groupFor: (context: PlanContext, key: string) => Group = oncePerBuild(() => ({}));

/** `commonFlags` are the same for many sources; `ownFlags` are those of one component. */
export function planPrelude(
  context: PlanContext,
  compiler: Compiler,
  { doubt, forcedHeaders }: FlagEffects,
  commonFlags: readonly Argument[],
  ownFlags: readonly Argument[],
): Prelude | undefined {
  const { language } = compiler;
  const allFlags = [...commonFlags, ...ownFlags];
  const isForbidden = forcedHeaders.length > 0 || someFlag(allFlags, FORBIDDING_FLAG) || doubt !== undefined;
  const opening = legatoOpening(context, undefined);
  // A launcher's own cache, or another machine, could not use the precompiled file.
  if (isForbidden || !opening || context.toolchain.launcher.length > 0) return undefined;

  const flags = [
    ...commonFlags,
    ...ownFlags.filter((flag) => typeof flag === "string" && !HARMLESS_FLAG.test(flag)),
  ];
  const key = digestOf(JSON.stringify([language, spell(flags)]));
  const group = groupFor(context, key);
  const { preludeUsers, outline } = context;
  if (!outline) preludeUsers.set(key, (preludeUsers.get(key) ?? 0) + 1);
  const file = workPath(context, "prelude", key, "legato.inc");
  const sharedFolders = foldersOf(flags);

  return {
    async use(sourceText, search, { disk, perform }): Promise<PreludeUse | undefined> {
      const facts = compiler.facts();
      const users = preludeUsers.get(key) ?? 0;
      if (users < FEWEST_USERS || facts.family !== "gcc" || !canMapFileNames(facts)) return undefined;
      if (!facts.listing) return undefined;
      if (!STARTS_WITH_LEGATO_H.test(sourceText.slice(0, LONGEST_OPENING_COMMENT))) return undefined;
      const candidates = disk.lookUp({ folders: search.folders, names: ["legato.h"] });
      if (candidates.some((path) => path !== opening.path)) return undefined;

      if (!group.task) placeContent(disk, file, opening.text);
      group.task ??= precompile(context, compiler, language, flags, file, dirname(opening.path));
      const headers = await perform(group.task);
      const ownFolders = search.folders.filter((folder) => !sharedFolders.includes(folder));
      const shadows = disk.lookUp({ folders: ownFolders, names: lookupsFor(search, headers).names });
      return headers.length > 0 && shadows.length === 0 ? { file, headers } : undefined;
    },
  };
}

function precompile(
  context: PlanContext,
  compiler: Compiler,
  language: Language,
  flags: readonly Argument[],
  file: string,
  legatoFolder: string,
): Task {
  const { cwd } = context.settings;
  const output = `${file}.gch`;
  const header = ["-iquote", legatoFolder, "-x", `${LANGUAGE_NAMES[language]}-header`, file];
  const { includeDirs, listing } = compiler.facts();
  const args = [...compiler.command, ...spell(flags), ...(listing?.flags ?? []), ...header];
  const search = { folders: foldersOf(flags), systemFolders: includeDirs, cwd };
  return {
    title: "Precompiling legato.h",
    inputs: [file, compiler.path],
    outputs: [output],
    recipe: [...args, ...compiler.settings],
    cwd,
    reuse: "local",
    lookups: (found) => lookupsFor(search, found),
    async run({ attempt, draft }): Promise<TaskResult> {
      removeUnusedPreludes(context);
      const target = draft(output);
      const outputs = [...depfileFlags(`${target}.d`), "-o", target];
      const { failure, stderr } = await attempt({ args: [...args, ...outputs], ...compiler.surroundings });
      // Whatever is wrong, the compile of a source will say it better.
      if (failure || stderr) {
        writeFileSync(target, "");
        return {};
      }
      const headers = (readDepfile(`${target}.d`) ?? []).filter((path) => path !== file);
      return { found: headers.map((path) => fromFolder(cwd, path)) };
    },
  };
}

/** Each takes 10 MB, and every change of flags makes another. */
function removeUnusedPreludes(context: PlanContext): void {
  for (const key of namesIn(workPath(context, "prelude"))) {
    if (!context.preludeUsers.has(key)) rmSync(workPath(context, "prelude", key), { recursive: true });
  }
}

const legatoOpening: (context: PlanContext, key: undefined) => { path: string; text: string } | undefined =
  oncePerBuild(({ sdk, files }) => {
    const path = sdk.interfaceDirs
      .map((folder) => join(folder, "legato.h"))
      .find((it) => files.kind(it) === "file");
    const source = path === undefined ? undefined : files.read(path);
    const text = source instanceof Source ? openingOf(source.text) : undefined;
    return path !== undefined && text !== undefined ? { path, text } : undefined;
  });

/** The directives inside a header's guard, up to the last `#include <...>` before anything else. */
function openingOf(header: string): string | undefined {
  const lines = header
    .replace(/\/\*[\s\S]*?\*\/|\/\/.*/g, "")
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  const [guard = "", definition = "", ...body] = lines;
  if (!/^#\s*ifndef/.test(guard) || !/^#\s*define/.test(definition)) return undefined;
  let [depth, end] = [0, 0];
  for (const [at, line] of body.entries()) {
    if (!line.startsWith("#") || line.endsWith("\\") || line.includes("le_log.h")) break;
    if (/^#\s*if/.test(line)) depth++;
    if (/^#\s*endif/.test(line)) depth--;
    if (depth === 0 && /^#\s*include\s*</.test(line)) end = at + 1;
  }
  return end > 0 ? `${body.slice(0, end).join("\n")}\n` : undefined;
}
