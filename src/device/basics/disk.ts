import {
  chmodSync,
  closeSync,
  copyFileSync,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  type Stats,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";

export function codeOf(cause: unknown): string | undefined {
  return (cause as NodeJS.ErrnoException | undefined)?.code;
}

/** Nothing if the file that `read` wants is not there. Any other failure is passed on. */
export function ifPresent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    if (codeOf(cause) === "ENOENT" || codeOf(cause) === "ENOTDIR") return undefined;
    throw cause;
  }
}

/** A symlink counts, wherever it leads. */
export function isPresent(path: string): boolean {
  return ifPresent(() => lstatSync(path)) !== undefined;
}

export function namesIn(folder: string): string[] {
  return ifPresent(() => readdirSync(folder).sort()) ?? [];
}

export function textIn(file: string): string | undefined {
  return ifPresent(() => readFileSync(file, "utf8"));
}

/** Returns only once the text is on the disk. Before 20.10, Node ignores the option that says so. */
export function writeDurably(file: string, text: string): void {
  const descriptor = openSync(file, "w");
  try {
    writeFileSync(descriptor, text);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** What is at `path` in `folder`, unless the way there leads through a symlink, and so perhaps elsewhere. */
export function statInside(folder: string, path: string): Stats | undefined {
  let stats: Stats | undefined;
  let reached = folder;
  for (const name of path.split("/")) {
    if (stats?.isSymbolicLink()) return undefined;
    reached = join(reached, name);
    stats = ifPresent(() => lstatSync(reached));
  }
  return stats;
}

/** Symlinks are not followed. */
export function removeTree(path: string): void {
  try {
    rmSync(path, { recursive: true, force: true });
  } catch (cause) {
    if (codeOf(cause) !== "EACCES") throw cause;
    openFolders(path);
    rmSync(path, { recursive: true, force: true });
  }
}

/** An app may have taken away its own right to write in a folder. */
function openFolders(path: string): void {
  if (!lstatSync(path).isDirectory()) return;
  chmodSync(path, 0o700);
  for (const name of readdirSync(path)) openFolders(join(path, name));
}

/** Copies files, folders and symlinks. A running app may delete files meanwhile; those are left out. */
export function copyTree(from: string, to: string): void {
  ifPresent(() => {
    const stats = lstatSync(from);
    if (stats.isSymbolicLink()) symlinkSync(readlinkSync(from), to);
    if (stats.isFile()) copyFileSync(from, to);
    if (!stats.isDirectory()) return;
    mkdirSync(to, { mode: stats.mode | 0o700 });
    for (const name of readdirSync(from)) copyTree(join(from, name), join(to, name));
  });
}
