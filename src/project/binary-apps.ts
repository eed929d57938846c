import { existsSync } from "node:fs";
import { join } from "node:path";
import { extractArchive } from "../bundle/contents/extract-members.ts";
import { hexDigest } from "../bundle/format/digest.ts";
import { onDisk } from "../host/content.ts";
import { cacheFolder } from "../host/locations.ts";
import { Failure } from "../text/diagnostic.ts";
import type { Unreadable } from "../text/files.ts";
import type { ProjectOptions } from "./types.ts";

/** The folder of each package. It is named after the content, so it is never stale, and a check can use it too. */
export async function unpackBinaryApps(
  archives: readonly string[],
  { variables, cwd }: ProjectOptions,
): Promise<Map<string, string | Unreadable>> {
  const folders = new Map<string, string | Unreadable>();
  for (const archive of archives) {
    const folder = join(cacheFolder(variables, cwd), "packages", hexDigest("sha256", onDisk(archive)));
    folders.set(archive, existsSync(folder) ? folder : await unpack(archive, folder));
  }
  return folders;
}

async function unpack(archive: string, folder: string): Promise<string | Unreadable> {
  try {
    await extractArchive(archive, folder);
  } catch (cause) {
    // Another build may have got there first.
    if (existsSync(folder)) return folder;
    if (cause instanceof Failure) return { reason: `cannot be unpacked: ${cause.message}` };
    throw cause;
  }
  return folder;
}
