import { basename, dirname, relative, resolve } from "node:path";
import { Places } from "../../execute/places.ts";
import { isWithin } from "../../text/paths.ts";
import type { PlanContext } from "../context.ts";
import { type Argument, someFlag } from "./arguments.ts";
import { type CompilerFacts, canMapFileNames } from "./compiler.ts";

/** The folder of the code being compiled, and what that folder is called in `__FILE__`. */
export interface Owner {
  readonly name: string;
  readonly dir: string;
}

export interface Naming {
  readonly source: string;
  readonly owner: Owner;
  /** Every folder from which the compiler is told to read. */
  readonly folders: readonly string[];
  readonly flags: readonly Argument[];
}

export interface FileNames {
  readonly flags: readonly string[];
  /** What those flags achieve, in words that are the same in any checkout. */
  readonly recipe: readonly string[];
}

/**
 * Keeps the location of each folder out of `__FILE__` and out of debug data. Without debug data, names do not
 * even depend on the system that a component is in, so mkapp and mksys build the same app.
 */
export function fileNames(context: PlanContext, facts: CompilerFacts, naming: Naming): FileNames {
  const { source, owner, folders } = naming;
  const isForDebugger = someFlag(naming.flags, /^-g(?!0$)/);
  const labelOf = (folder: string): string => {
    const label = isForDebugger ? debuggerLabel(context, resolve(folder)) : undefined;
    return label ?? (folder === owner.dir ? owner.name : ".");
  };
  const option = canMapFileNames(facts) ? "-ffile-prefix-map" : "-fdebug-prefix-map";
  // Of the prefixes that match, some compilers take the last and others the longest.
  const maps = folders
    .toSorted((left, right) => left.length - right.length)
    .map((folder) => `${option}=${folder}/=${labelOf(folder)}/`);

  const name = `${labelOf(dirname(source))}/${basename(source)}`;
  const others = someFlag(naming.flags, /^-flto/) ? [`-frandom-seed=${name}`] : [];
  if (!canMapFileNames(facts)) {
    others.push("-Wno-builtin-macro-redefined", `-D__FILE__=${JSON.stringify(name)}`);
    // It would record the maps themselves.
    if (facts.family === "gcc") others.push("-gno-record-gcc-switches");
  }
  const recipe = [...folders.map(labelOf), ...nestingOf(context, folders), ...others];
  return { flags: [...maps, ...others], recipe };
}

/** A header in a folder that lies inside another goes by the inner one's label. */
function nestingOf({ settings }: PlanContext, folders: readonly string[]): string[] {
  const places = new Places(folders);
  return folders.map((folder) => {
    const parent = dirname(folder);
    const inner = places.portable(parent);
    return inner === parent || isGenerated(settings.workDir, folder) ? "" : `${inner}/${basename(folder)}`;
  });
}

/** A debugger that is started beside the definition file finds the project's sources by these names. */
function debuggerLabel({ settings, sdk }: PlanContext, folder: string): string | undefined {
  if (isGenerated(settings.workDir, folder)) return "generated";
  if (isWithin(settings.topDir, folder)) return relative(settings.topDir, folder) || ".";
  return isWithin(sdk.root, folder) ? `legato/${relative(sdk.root, folder)}` : undefined;
}

/** The work folder may be one that holds sources too. */
function isGenerated(workDir: string, folder: string): boolean {
  return isWithin(workDir, folder) && /^(?:$|\/(?:app|component|exe)\/)/.test(folder.slice(workDir.length));
}
