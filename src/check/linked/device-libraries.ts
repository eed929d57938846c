import { basename, join, normalize, relative } from "node:path";
import type { App } from "../../model/types.ts";
import { isWithin } from "../../text/paths.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { LinkedContext } from "./context.ts";

// The toolchain and the SDK stand in for the device, whose own files cannot be seen from here.

export function comesWithDevice(context: LinkedContext, app: App, path: string): boolean {
  return isWithin(context.sdk.root, path) || pathOnDevice(path, app, context) !== undefined;
}

/** Where a device has this library of the toolchain or the framework. */
export function pathOnDevice(path: string, app: App, context: LinkedContext): string | undefined {
  const { sdk, toolchain } = context;
  const { sysroot, target } = toolchain;
  if (sdk.kind === "legato" && isWithin(sdk.frameworkDir, path))
    return `/legato/systems/current/lib/${basename(path)}`;
  if (sysroot && sysroot !== "/" && isWithin(sysroot, path)) return join("/", relative(sysroot, path));
  if (!context.systemFolders(app).some((folder) => isWithin(folder, path))) return undefined;
  return target === HOST_TARGET ? normalize(path) : `/usr/lib/${basename(path)}`;
}
