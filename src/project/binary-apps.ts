import { existsSync } from "node:fs";
import { join } from "node:path";
import { onDisk } from "../bundle/content.ts";
import { hexDigest } from "../bundle/digest.ts";
import { extractArchive } from "../bundle/extract.ts";
import { within } from "../bundle/frames.ts";
import { cacheFolder } from "../host/locations.ts";
import type { ProjectOptions } from "./types.ts";

/** The folder of each package. It is named after the content, so it is never stale, and a check can use it too. */
export async function unpackBinaryApps(
  archives: readonly string[],
  { variables, cwd }: ProjectOptions,
): Promise<Map<string, string>> {
  const folders = new Map<string, string>();
  for (const archive of archives) {
    const folder = join(cacheFolder(variables, cwd), "packages", hexDigest("sha256", onDisk(archive)));
    if (!existsSync(folder)) await within(archive, () => unpack(archive, folder));
    folders.set(archive, folder);
  }
  return folders;
}

async function unpack(archive: string, folder: string): Promise<void> {
  try {
    await extractArchive(archive, folder);
  } catch (cause) {
    // Another build may have got there first.
    if (!existsSync(folder)) throw cause;
  }
}
