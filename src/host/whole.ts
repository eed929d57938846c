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
  } catch (cause) {
    return rethrowAt(path, cause, draft);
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
    rethrowAt(path, cause, draft);
  }
}

/** Makes a system error name the file that was being made, if it names no file, or only that file's draft. */
export function rethrowAt(path: string | undefined, cause: unknown, draft?: string): never {
  const fault = Object(cause) as NodeJS.ErrnoException & { dest?: string };
  const named = fault.code === "ENOSPC" ? (fault.dest ?? fault.path) : fault.path;
  if (fault.errno !== undefined) fault.path = named === undefined || named === draft ? path : named;
  throw cause;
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
