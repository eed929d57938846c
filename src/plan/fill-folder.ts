import { lstatSync, mkdirSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { arrange, type Entry } from "../bundle/format/entry.ts";
import type { Disk } from "../execute/disk.ts";
import { placeContent, placeCopy } from "../execute/place.ts";
import { namesIn } from "../host/stamp.ts";
import { isCopy } from "./copies.ts";

/** Makes `folder` hold the entries and nothing else, touching only what differs. */
export function fillFolder(disk: Disk, folder: string, entries: readonly Entry[]): void {
  const arranged = arrange(entries);
  const children = new Map<string, Set<string>>();
  for (const entry of arranged) {
    const path = join(folder, entry.path);
    if (entry.kind === "folder") children.set(path, new Set());
    children.get(dirname(path))?.add(basename(path));
    removeIfOfAnotherKind(path, entry);
    place(disk, path, entry);
  }
  for (const [path, names] of children) {
    for (const stray of namesIn(path).filter((name) => !names.has(name))) {
      rmSync(join(path, stray), { recursive: true, force: true });
    }
    disk.filled(path, names);
  }
}

function removeIfOfAnotherKind(path: string, entry: Entry): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats) return;
  const isSameLink = entry.kind === "link" && stats.isSymbolicLink() && readlinkSync(path) === entry.target;
  const isSameKind = entry.kind === "folder" ? stats.isDirectory() : entry.kind === "file" && stats.isFile();
  if (!isSameLink && !isSameKind) rmSync(path, { recursive: true });
}

function place(disk: Disk, path: string, entry: Entry): void {
  if (entry.kind === "folder") mkdirSync(path, { recursive: true });
  else if (entry.kind === "link") {
    if (!lstatSync(path, { throwIfNoEntry: false })) symlinkSync(entry.target, path);
  } else if (isCopy(entry)) placeCopy(disk, path, entry.source, entry.mode);
  else placeContent(disk, path, entry.content.read(0, entry.content.size), entry.mode);
}
