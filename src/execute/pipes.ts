// Node gives a child sockets for its output, and a socket cannot be opened as /dev/stdout or /dev/stderr, as
// scripts and `-Map=/dev/stdout` do. Node cannot make a pipe, so mkfifo makes a few, which are used over and over.

import { spawnSync } from "node:child_process";
import { closeSync, constants, mkdtempSync, openSync, rmSync } from "node:fs";
import { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Readable } from "node:stream";

export interface Pipe {
  /** A descriptor to give to a child, and then to close. */
  readonly writeEnd: number;
  /** It ends once every writer has closed the pipe. */
  readonly reader: Readable;
}

const BATCH = 16;
const READ_WITHOUT_WAITING = constants.O_RDONLY | constants.O_NONBLOCK;

/** Descriptors that keep idle pipes alive, since these have no name any more. */
const idle: number[] = [];
let isPossible = true;

/** Nothing if this machine cannot make one. */
export function takePipe(): Pipe | undefined {
  if (idle.length === 0 && isPossible) isPossible = makePipes();
  const keeper = idle.pop();
  if (keeper === undefined) return undefined;
  const reader = new Socket({ fd: reopen(keeper, READ_WITHOUT_WAITING), readable: true, writable: false });
  reader.once("end", () => idle.push(keeper));
  return { writeEnd: reopen(keeper, constants.O_WRONLY), reader };
}

function makePipes(): boolean {
  let folder: string | undefined;
  try {
    folder = mkdtempSync(join(tmpdir(), "mk-pipes-"));
    const names = Array.from({ length: BATCH }, (_, index) => String(index));
    spawnSync("mkfifo", names, { cwd: folder, stdio: "ignore" });
    for (const name of names) {
      const keeper = openSync(join(folder, name), READ_WITHOUT_WAITING);
      // This fails where there is no /proc.
      closeSync(reopen(keeper, READ_WITHOUT_WAITING));
      idle.push(keeper);
    }
    return true;
  } catch {
    return false;
  } finally {
    if (folder !== undefined) rmSync(folder, { recursive: true, force: true });
  }
}

function reopen(descriptor: number, flags: number): number {
  return openSync(`/proc/self/fd/${descriptor}`, flags);
}
