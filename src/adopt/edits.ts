import {
  accessSync,
  chmodSync,
  constants,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { statOf } from "../host/stamp.ts";
import { writeWholeSync } from "../host/whole.ts";

export interface Change {
  readonly action: "added" | "replaced" | "restored" | "removed";
  /** Relative to the root. */
  readonly path: string;
  readonly note?: string;
  /** One of many alike, which a summary need only count. */
  readonly isMinor?: boolean;
}

type Remark = Pick<Change, "note" | "isMinor">;

/**
 * Edits of a tree, with a list of those made. Each is one rename, and does nothing if its result is there
 * already, so work that was interrupted is finished by doing it again.
 */
export class Edits {
  readonly root: string;
  readonly changes: Change[] = [];

  constructor(root: string) {
    this.root = root;
  }

  at(path: string): string {
    return join(this.root, path);
  }

  folder(path: string, remark?: Remark): void {
    if (entryAt(this.at(path))) return;
    mkdirSync(this.at(path));
    this.changes.push({ action: "added", path, ...remark });
  }

  /** A text that starts with `#!` can be run by all. */
  file(path: string, text: string, remark?: Remark): void {
    const mode = text.startsWith("#!") ? 0o755 : 0o644;
    const old = entryAt(this.at(path));
    if (old?.isFile() && (old.mode & mode) === mode && readFileSync(this.at(path), "utf8") === text) return;
    this.#put(path, remark, (draft) => {
      writeFileSync(draft, text);
      chmodSync(draft, mode);
    });
  }

  link(path: string, target: string, remark?: Remark): void {
    if (linkText(this.at(path)) !== target) this.#put(path, remark, (draft) => symlinkSync(target, draft));
  }

  restore(path: string, from: string): void {
    renameSync(this.at(from), this.at(path));
    // A rename between two names of one file leaves both.
    rmSync(this.at(from), { force: true });
    this.changes.push({ action: "restored", path });
  }

  /** Links are not followed. */
  remove(path: string, remark?: Remark): void {
    if (!entryAt(this.at(path))) return;
    rmSync(this.at(path), { recursive: true });
    this.changes.push({ action: "removed", path, ...remark });
  }

  #put(path: string, remark: Remark | undefined, write: (draft: string) => void): void {
    const action = entryAt(this.at(path)) ? "replaced" : "added";
    writeWholeSync(this.at(path), write);
    this.changes.push({ action, path, ...remark });
  }
}

/** Of a link itself, and not of what it leads to. */
export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path);
  } catch {
    return undefined;
  }
}

export function linkText(path: string): string | undefined {
  return entryAt(path)?.isSymbolicLink() ? readlinkSync(path) : undefined;
}

/** The superuser may write anywhere, but a folder that nobody else may write in is not meant to change. */
export function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return ((statOf(folder)?.mode ?? 0) & 0o222) !== 0;
  } catch {
    return false;
  }
}
