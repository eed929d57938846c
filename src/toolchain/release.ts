import { join } from "node:path";
import type { Files } from "../text/files.ts";
import { Source } from "../text/source.ts";

/**
 * Oldest first, each with a file and a name that the file first had in that release. The file is a public
 * header, unless none changed. A tree's `version` file is no guide: master calls itself 19.11, and vendors
 * write what they like.
 */
export const MARKS = [
  ["16.10", "legato.h", "le_basics.h"],
  ["17.05", "legato.h", "le_crc.h"],
  ["17.06", "le_signals.h", "le_sig_InstallDefaultTermHandler"],
  ["17.07", "le_basics.h", "LE_NONNULL"],
  ["17.08", "le_fs.h", "le_fs_RemoveDirRecursive"],
  ["17.10", "le_clock.h", "le_clk_ConvertToTime"],
  ["17.11", "../liblegato/linux/timer.h", "timer_Type_t"],
  ["18.01", "le_pack.h", "__KLOCWORK__"],
  ["18.03", "le_timer.h", "le_timer_GetMsTimeRemaining"],
  ["18.05", "le_mem.h", "le_mem_GetRefCount"],
  ["18.06", "../daemons/linux/supervisor/kernelModules.h", "InsertListOfModules"],
  ["18.08", "../daemons/linux/supervisor/kernelModules.c", "isOptional"],
  ["18.09", "le_pack.h", "LE_PACK_PACKSTRUCTARRAY"],
  ["18.10", "../liblegato/linux/sysPaths.h", "PRELOADED_ANY_VERSION"],
  ["19.02", "legato.h", "le_base64.h"],
  ["19.04", "le_basics.h", "LE_DEFINE_INLINE"],
  ["19.07", "le_basics.h", "LE_UNUSED"],
  ["19.11", "le_basics.h", "LE_SUSPENDED"],
  ["20.04", "le_eventLoop.h", "le_event_QueueFunctionToThreadUnique"],
  ["20.08", "le_log.h", "LE_INFO_ENABLED"],
  ["21.05", "le_json.h", "le_json_SyncParse"],
  ["master", "le_cbor.h", "le_cbor_Type"],
] as const;

/** A release of Legato. Those between two of these behave as the earlier one. */
export type Release = (typeof MARKS)[number][0];

const RELEASES: readonly Release[] = MARKS.map(([release]) => release);

/** The built-in SDK behaves as this one. */
export const LATEST_RELEASE: Release = "master";

export function isAtLeast(release: Release, first: Release): boolean {
  return RELEASES.indexOf(release) >= RELEASES.indexOf(first);
}

/** Of the components in one `component:` or `executables:` list, the last loads first. */
export function loadsSiblingsInReverse(release: Release): boolean {
  return isAtLeast(release, "20.04");
}

/** In the quoted text of definition files. Before, it was an ordinary character. */
export function backslashEscapes(release: Release): boolean {
  return isAtLeast(release, "master");
}

/** The folder of `legato.h`, which moved in 17.09. */
export function findHeaderFolder(root: string, files: Files): string | undefined {
  return ["framework/include", "framework/c/inc"]
    .map((folder) => join(root, folder))
    .find((folder) => files.kind(join(folder, "legato.h")) === "file");
}

/** The name of the release in `root`, if it is one that mktools does not build for. */
export function unsupportedRelease(root: string, release: Release, files: Files): string | undefined {
  // Its protocol hashes and message sizes are like no other's.
  if (release === "17.05") return "Legato 17.05";
  if (release !== "16.10") return undefined;
  const has = (header: string): boolean =>
    files.kind(join(findHeaderFolder(root, files) ?? root, header)) === "file";
  return has("le_messaging.h") && !has("le_atomFile.h") ? "Legato before 16.10" : undefined;
}

export const SUPPORTED_RELEASES = "use 16.10, or 17.06 or later";

/** Absent if `root` is not a Legato tree. */
export function detectRelease(root: string, files: Files): Release | undefined {
  const folder = findHeaderFolder(root, files);
  if (folder === undefined) return undefined;
  const newest = MARKS.findLast(([, header, name]) => {
    const source = files.read(join(folder, header));
    return source instanceof Source && source.text.includes(name);
  });
  return newest?.[0];
}
