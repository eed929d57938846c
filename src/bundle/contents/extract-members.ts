import { chmodSync, mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import { writeWhole } from "../../host/whole.ts";
import type { Entry } from "../format/entry.ts";
import { writeNewFile } from "../format/output-files.ts";
import { type Member, readArchive } from "../format/tar/read.ts";

type Extractable = Pick<Member, "kind" | "path" | "mode" | "target"> & { readonly chunks: Chunks };

/** Makes `folder`, which must be missing or empty, whole or not at all. Set-user-ID and like bits are dropped. */
export function extractMembers(
  members: AsyncIterable<Extractable> | Iterable<Extractable>,
  folder: string,
): Promise<void> {
  return writeWhole(folder, async (draft) => {
    mkdirSync(draft);
    const links = new Map<string, string>();
    for await (const member of members) {
      const path = join(draft, member.path);
      mkdirSync(member.kind === "folder" ? path : dirname(path), { recursive: true });
      if (member.kind === "link") {
        links.set(path, member.target);
        continue;
      }
      if (member.kind === "file") await writeNewFile(path, member.chunks);
      // A folder stays open to its owner, or it could be neither filled nor removed.
      chmodSync(path, (member.mode & 0o777) | (member.kind === "folder" ? 0o700 : 0));
    }
    // Last, so that nothing is written through one even where the file system ignores case.
    for (const [path, target] of links) symlinkSync(target, path);
  });
}

/** Unpacks a bare tar.bz2, such as a binary `.app` package. */
export function extractArchive(archiveFile: string, folder: string): Promise<void> {
  return extractMembers(readArchive(chunksOf(onDisk(archiveFile))), folder);
}

/** Lays out arranged entries as `extractMembers` would. */
export function writeTree(entries: readonly Entry[], folder: string): Promise<void> {
  const members = entries.map((entry) => {
    return { mode: 0, target: "", chunks: entry.kind === "file" ? chunksOf(entry.content) : [], ...entry };
  });
  return extractMembers(members, folder);
}
