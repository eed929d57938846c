import { basename, join } from "node:path";
import type { Variables } from "../host/variables.ts";
import type { Files } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import { HOST_TARGET } from "./settings.ts";
import type { Toolchain } from "./types.ts";

/**
 * What keeps pkg-config from answering a cross build with this machine's libraries. A user who has chosen its
 * folders gets nothing, since a sysroot put before their paths would break them.
 */
export function pkgConfigVariables(toolchain: Toolchain, variables: Variables, files: Files): Variables {
  if (toolchain.target === HOST_TARGET || variables.PKG_CONFIG_LIBDIR !== undefined) return {};
  const { sysroot = "/" } = toolchain;
  if (sysroot === "/") return multiarchVariables(toolchain);
  const ownFolders = (variables.PKG_CONFIG_PATH ?? "").split(":").filter(Boolean);
  const liesOutside = ownFolders.some((folder) => !isWithin(sysroot, folder));
  if (liesOutside && variables.PKG_CONFIG_SYSROOT_DIR === undefined) return {};
  const multiarch = files.list(join(sysroot, "usr/lib")).filter((name) => /^\w+-linux-\w+$/.test(name));
  const folders = [...multiarch.map((name) => `usr/lib/${name}`), "usr/lib", "usr/lib64", "usr/share", "lib"];
  return {
    PKG_CONFIG_LIBDIR: searchPath(sysroot, folders),
    PKG_CONFIG_SYSROOT_DIR: variables.PKG_CONFIG_SYSROOT_DIR ?? sysroot,
  };
}

/** Whether a shell command chooses pkg-config's folders itself. */
export function aimsPkgConfig(command: string): boolean {
  return /\bPKG_CONFIG_(?:PATH|LIBDIR)=/.test(command);
}

/** A distribution's cross compiler has no sysroot: its libraries lie beside the host's, under its own name. */
function multiarchVariables({ tools }: Toolchain): Variables {
  const triplet = /^(\w+-linux-\w+)-gcc/.exec(basename(tools.CC.command[0] ?? ""))?.[1];
  if (triplet === undefined) return {};
  return { PKG_CONFIG_LIBDIR: searchPath("/usr", [`lib/${triplet}`, `${triplet}/lib`, "share"]) };
}

function searchPath(root: string, folders: readonly string[]): string {
  return folders.map((folder) => join(root, folder, "pkgconfig")).join(":");
}
