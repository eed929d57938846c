import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";

/** Lets `write` fill a file or folder beside `path`, then renames it: `path` is never seen half-written. */
export async function writeWhole<T>(path: string, write: (draft: string) => Promise<T>): Promise<T> {
  const draft = draftBeside(path);
  try {
    const result = await write(draft);
    renameSync(draft, path);
    return result;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

export function writeFileWhole(path: string, content: string | Uint8Array): void {
  writeWholeSync(path, (draft) => writeFileSync(draft, content));
}

export function writeWholeSync(path: string, write: (draft: string) => void): void {
  const draft = draftBeside(path);
  try {
    write(draft);
    renameSync(draft, path);
  } catch (cause) {
    rmSync(draft, { force: true });
    throw cause;
  }
}

/** Removes what killed processes left in `folder`. */
export function removeOrphanedDrafts(folder: string): void {
  for (const name of existsSync(folder) ? readdirSync(folder) : []) {
    const owner = /^\.mk-draft-(\d+)-/.exec(name)?.[1];
    if (owner && !existsSync(`/proc/${owner}`)) rmSync(join(folder, name), { recursive: true, force: true });
  }
}

/** An unused name that `removeOrphanedDrafts` knows. */
export function draftBeside(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return join(dirname(path), `.mk-draft-${process.pid}-${randomUUID().slice(0, 8)}`);
}
