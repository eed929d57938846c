import { lstatSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { type Content, inMemory, onDisk } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { sortedBy } from "../../text/order.ts";

/** An item of a payload. Paths are like `read-only/bin/main`, and the root folder's is empty. */
export type Entry =
  | FileEntry
  | { readonly kind: "link"; readonly path: string; readonly target: string }
  | { readonly kind: "folder"; readonly path: string; readonly mode: number };

export interface FileEntry {
  readonly kind: "file";
  readonly path: string;
  readonly mode: number;
  readonly content: Content;
  /** If given, packing fails when the content turns out to have another. */
  readonly md5?: string;
  /** A stronger hash of the content. With both, a cache can give the file compressed, and it is not read. */
  readonly digest?: string;
}

export function dataEntry(path: string, data: string | Uint8Array, mode = 0o644): FileEntry {
  return { kind: "file", path, mode, content: inMemory(data) };
}

export function fileEntry(path: string, hostFile: string, mode: number): FileEntry {
  return { kind: "file", path, mode, content: onDisk(hostFile) };
}

export function linkEntry(path: string, target: string): Entry {
  return { kind: "link", path, target };
}

/** Needed only for a folder that stays empty. */
export function folderEntry(path: string, mode = 0o755): Entry {
  return { kind: "folder", path, mode };
}

export function bytesIn(entries: readonly Entry[]): number {
  return entries.reduce((bytes, entry) => bytes + (entry.kind === "file" ? entry.content.size : 0), 0);
}

/** All that is below a folder of this machine, with its modes. Symlinks stay symlinks. */
export function entriesBelow(hostFolder: string, path = ""): Entry[] {
  return readdirSync(join(hostFolder, path)).flatMap((name) => {
    const child = join(path, name);
    const hostPath = join(hostFolder, child);
    const stats = lstatSync(hostPath);
    if (stats.isSymbolicLink()) return linkEntry(child, readlinkSync(hostPath));
    if (!stats.isDirectory()) return fileEntry(child, hostPath, stats.mode & 0o777);
    return [folderEntry(child, stats.mode & 0o777), ...entriesBelow(hostFolder, child)];
  });
}

/** Whether a path stays below its root, and is the only spelling of that place. */
export function isPlainPath(path: string): boolean {
  return (
    !path.includes("\0") && path.split("/").every((part) => part !== "" && part !== "." && part !== "..")
  );
}

/** The folders that lead to a path, innermost first, down to the root. */
export function* parentsOf(path: string): Generator<string> {
  for (let parent = path; parent !== ""; ) {
    parent = parent.slice(0, Math.max(0, parent.lastIndexOf("/")));
    yield parent;
  }
}

/** Adds the folders that are implied, and sorts by bytes: the order is then the same on every machine. */
export function arrange(entries: Iterable<Entry>): Entry[] {
  const byPath = new Map<string, Entry>();
  for (const entry of entries) {
    const isRoot = entry.kind === "folder" && entry.path === "";
    if (!isRoot && !isPlainPath(entry.path))
      fail("bad-bundle-path", `cannot bundle a file as '${entry.path}'`);
    const earlier = byPath.get(entry.path);
    if (earlier && (earlier.kind !== "folder" || entry.kind !== "folder")) {
      fail("bundle-path-clash", `two items are bundled as '${entry.path}'`);
    }
    byPath.set(entry.path, entry);
  }
  if (!byPath.has("")) byPath.set("", folderEntry(""));
  // The folders added here are visited in their turn.
  for (const path of byPath.keys()) {
    const [parent = ""] = parentsOf(path);
    const holder = byPath.get(parent) ?? folderEntry(parent);
    if (holder.kind !== "folder")
      fail("bundle-path-clash", `'${path}' is bundled inside the file '${parent}'`);
    byPath.set(parent, holder);
  }
  return sortedBy(byPath.values(), (entry) => entry.path);
}
