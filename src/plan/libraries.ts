import { basename, dirname, join, relative } from "node:path";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { type Argument, folderArgument } from "./c/arguments.ts";
import type { PlanContext, Product } from "./context.ts";

/** Asking by name keeps our folders out of the result. They go first, ahead of any older copy. */
export function libraryFlags(libraries: readonly Product[]): { folders: Argument[]; names: string[] } {
  return {
    folders: libraries.map(({ path }) => folderArgument("-L", dirname(path))),
    names: libraries.map(({ path }) => `-l${basename(path, ".so").slice("lib".length)}`),
  };
}

/** Where the loader looks for what a program or library needs. No folder of this build is named. */
export function runPathFlags(context: PlanContext, user: "program" | "library"): string[] {
  const folders = new Set(["$ORIGIN/../lib", ...deliveryFolders(context, user), ...sdkFolders(context)]);
  // -Wl would cut a folder's name at each comma.
  return ["-Wl,--enable-new-dtags", "-Xlinker", `-rpath=${[...folders].join(":")}`];
}

/** mkexe and mkcomp put libraries wherever they are told to. */
function deliveryFolders({ settings }: PlanContext, user: "program" | "library"): string[] {
  const { libraryDir, outputPath } = settings;
  if (libraryDir === undefined) return [];
  const path = outputPath === undefined ? "" : relative(dirname(outputPath), libraryDir);
  const fromOutput = path === "" ? "$ORIGIN" : `$ORIGIN/${path}`;
  const folders = user === "library" ? ["$ORIGIN", fromOutput] : [fromOutput];
  // A run path has no way to write a colon.
  return folders.filter((folder) => !folder.includes(":"));
}

function sdkFolders({ sdk, toolchain }: PlanContext): string[] {
  return sdk.kind === "legato" && toolchain.target === HOST_TARGET ? [join(sdk.frameworkDir, "lib")] : [];
}
