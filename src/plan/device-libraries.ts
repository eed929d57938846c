import { basename, join, normalize, relative } from "node:path";
import { sysrootLibraryFolders } from "../check/libraries.ts";
import type { App } from "../model/types.ts";
import { isWithin } from "../text/paths.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { planCompiler } from "./c/compiler.ts";
import type { PlanContext } from "./context.ts";

// The toolchain and the SDK stand in for the device, whose own files cannot be seen from here.

export function systemFolders(context: PlanContext, app: App): readonly string[] {
  // With nothing to compile, the compiler is never asked.
  if (app.executables.length === 0) return sysrootLibraryFolders(context.model, context.files);
  return planCompiler(context, "c").facts().libraryDirs;
}

export function comesWithDevice(context: PlanContext, app: App, path: string): boolean {
  return isWithin(context.sdk.root, path) || pathOnDevice(path, app, context) !== undefined;
}

/** Where a device has this library of the toolchain or the framework. */
export function pathOnDevice(path: string, app: App, context: PlanContext): string | undefined {
  const { sdk, toolchain } = context;
  const { sysroot, target } = toolchain;
  if (sdk.kind === "legato" && isWithin(sdk.frameworkDir, path))
    return `/legato/systems/current/lib/${basename(path)}`;
  if (sysroot && sysroot !== "/" && isWithin(sysroot, path)) return join("/", relative(sysroot, path));
  if (!systemFolders(context, app).some((folder) => isWithin(folder, path))) return undefined;
  return target === HOST_TARGET ? normalize(path) : `/usr/lib/${basename(path)}`;
}
