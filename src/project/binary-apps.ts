import { existsSync } from "node:fs";
import { join } from "node:path";
import { onDisk } from "../bundle/content.ts";
import { hexDigest } from "../bundle/digest.ts";
import { extractArchive } from "../bundle/extract.ts";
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
    if (!existsSync(folder)) await extractArchive(archive, folder);
    folders.set(archive, folder);
  }
  return folders;
}
