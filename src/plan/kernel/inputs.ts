import { dirname } from "node:path";
import type { Disk } from "../../execute/disk.ts";
import type { Task, TaskResult } from "../../execute/step.ts";
import type { Variables } from "../../host/variables.ts";
import type { KernelModule } from "../../model/types.ts";
import { displayPath, isWithin } from "../../text/paths.ts";
import { foldersOf, parseFlags } from "../c/arguments.ts";
import { COMPILER_VARIABLES } from "../c/compiler-variables.ts";
import { fromFolder } from "../c/depfile.ts";
import { effectsOf } from "../c/flag-effects.ts";
import { lookupsFor } from "../c/found.ts";
import { LINKER_FLAG } from "../c/known-flags.ts";
import { hintsOf } from "../c/source-hints.ts";

// kbuild lists a module's headers, but has neither the assembler nor the linker say what they read.

/** Those that kbuild's makefiles take from the environment. */
const KBUILD_VARIABLE =
  /^(?:K(?:BUILD|CONFIG)_.+|CONFIG_.+|K(?:C|CPP|A)FLAGS|EXTRA_\w+FLAGS|\w+FLAGS_MODULE|ARCH|CROSS_COMPILE|LLVM.*|PATH)$/;

/** The variables that decide what kbuild makes, for a recipe. */
export function kbuildSettings(variables: Variables): string[] {
  return Object.keys(variables)
    .filter((name) => KBUILD_VARIABLE.test(name) || COMPILER_VARIABLES.includes(name))
    .sort()
    .map((name) => `${name}=${variables[name]}`);
}

export function sourcesOf({ objects }: KernelModule): string[] {
  return objects.flatMap(({ sources }) => sources.map(({ path }) => path));
}

/** What a module's flags and folders mean for reusing it. */
export function reuseOf(
  module: KernelModule,
  kernel: string,
  variables: Variables,
): Pick<Task, "doubt" | "lookups"> {
  const { KCPPFLAGS = "", KCFLAGS = "", EXTRA_CFLAGS = "" } = variables;
  const added = `${KCPPFLAGS} ${KCFLAGS} ${EXTRA_CFLAGS}`.match(/\S+/g) ?? [];
  const flags = parseFlags([...added, ...module.flags.c], kernel);
  const linkFlag = module.flags.link.find((flag) => !LINKER_FLAG.test(flag));
  const folders = ownFolders(module, kernel);
  return {
    doubt:
      effectsOf(flags).doubt ?? (linkFlag && `'${linkFlag}' may read or write something that is not tracked`),
    lookups: (found) => lookupsFor({ folders, systemFolders: [`${kernel}/include`], cwd: kernel }, found),
  };
}

/** From the headers that kbuild listed, to all that the module depends on. */
export function moduleInputs(
  module: KernelModule,
  kernel: string,
  headers: readonly string[],
  disk: Disk,
): TaskResult {
  // A kernel's own headers may lie outside its build folder, so the module's are picked out by its folders.
  const folders = ownFolders(module, kernel).filter((folder) => !isWithin(kernel, folder));
  const ownHeaders = headers.filter((header) => folders.some((folder) => isWithin(folder, header)));
  const ownFiles = [...sourcesOf(module), ...ownHeaders];
  const hints = hintsOf(ownFiles, () => false, disk).map((each, at) => ({
    ...each,
    path: ownFiles[at] ?? "",
  }));
  const sought = hints.flatMap(({ path, askedAfter }) =>
    askedAfter.map((name) => fromFolder(dirname(path), name)),
  );
  const unsure = hints.find(({ hasDirective, asksThroughMacro }) => hasDirective || asksThroughMacro);
  const doubt =
    unsure && `'${displayPath(unsure.path, dirname(module.file))}' may read a file that kbuild does not list`;
  return { found: [...new Set([...headers, ...sought])], doubt };
}

function ownFolders(module: KernelModule, kernel: string): string[] {
  const sourceFolders = sourcesOf(module).map((source) => dirname(source));
  return [...foldersOf(parseFlags(module.flags.c, kernel)), ...sourceFolders];
}
