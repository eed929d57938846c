import { statOf } from "../host/stamp.ts";
import type { Permissions } from "../model/types.ts";
import { isAtLeast, type Release } from "../toolchain/release.ts";

// The modes of users' files in a bundle.

/** The permissions are those of "others", which is what a sandboxed app is. */
export function bundledMode({ read, write, execute }: Permissions, source: string, release: Release): number {
  const ofOwners = isAtLeast(release, "17.08") ? 0o640 : 0o660;
  const ofOthers = (read ? 0o004 : 0) | (write ? 0o002 : 0);
  // Old projects rely on this to run a script that they bundle as [r].
  const staysExecutable = !isAtLeast(release, "17.07") && isExecutable(source);
  return ofOwners | ofOthers | (execute || staysExecutable ? 0o111 : 0);
}

/** From 17.07 to 18.02, a `.ko` file keeps its own mode. */
export function moduleMode(source: string, release: Release): number {
  const keepsMode = isAtLeast(release, "17.07") && !isAtLeast(release, "18.03");
  return keepsMode && isExecutable(source) ? 0o755 : 0o644;
}

/** By the owner's bit alone, so that nobody's umask reaches the bundle. */
function isExecutable(path: string): boolean {
  return ((statOf(path)?.mode ?? 0) & 0o100) !== 0;
}
