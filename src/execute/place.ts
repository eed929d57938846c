import { chmodSync, copyFileSync, writeFileSync } from "node:fs";
import { writeWholeSync } from "../host/whole.ts";
import { digestOf } from "./digest.ts";
import type { Disk } from "./disk.ts";
import { statOf } from "./stamp.ts";

// A file that is right already is left alone, so that its stamp stays good and other tools see no change.

export function placeContent(disk: Disk, path: string, content: string | Uint8Array, mode = 0o644): void {
  place(disk, path, digestOf(content), mode, (draft) => writeFileSync(draft, content));
}

export function placeCopy(disk: Disk, path: string, source: string, mode: number): void {
  place(disk, path, disk.observe(source).digest, mode, (draft) => copyFileSync(source, draft));
}

function place(disk: Disk, path: string, digest: string, mode: number, write: (draft: string) => void): void {
  disk.products.add(path);
  if (disk.observe(path).digest === digest && ((statOf(path)?.mode ?? 0) & 0o7777) === mode) return;
  writeWholeSync(path, (draft) => {
    write(draft);
    chmodSync(draft, mode);
  });
  disk.wrote(path);
}
