import { randomUUID } from "node:crypto";
import { mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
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
  const draft = draftBeside(path);
  try {
    writeFileSync(draft, content);
    renameSync(draft, path);
  } finally {
    rmSync(draft, { force: true });
  }
}

function draftBeside(path: string): string {
  mkdirSync(dirname(path), { recursive: true });
  return join(dirname(path), `.mk-draft-${process.pid}-${randomUUID().slice(0, 8)}`);
}
