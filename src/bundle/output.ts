import { randomUUID } from "node:crypto";
import { closeSync, openSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../host/whole.ts";
import { type Chunks, type Content, failChanged, readFully } from "./content.ts";

/** The file appears once `chunks` has ended without failing. Gives its size. */
export function writeChunksWhole(path: string, chunks: Chunks): Promise<number> {
  return writeWhole(path, (draft) => writeNewFile(draft, chunks));
}

/** Fails if anything is at `path`, a symlink included. */
export async function writeNewFile(path: string, chunks: Chunks): Promise<number> {
  const descriptor = openSync(path, "wx");
  try {
    return await writeAll(descriptor, chunks);
  } finally {
    closeSync(descriptor);
  }
}

async function writeAll(descriptor: number, chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) {
    writeFileSync(descriptor, chunk);
    size += chunk.length;
  }
  return size;
}

/** Holds bytes on disk for a while. Its file has no name, so even `kill -9` leaves nothing behind. */
export class Spool {
  readonly #descriptor: number;
  #size = 0;

  /** `folder` should be on a real disk: /tmp is often memory. */
  constructor(folder: string) {
    const path = join(folder, `.mk-spool-${randomUUID()}`);
    this.#descriptor = openSync(path, "wx+");
    unlinkSync(path);
  }

  /** One call at a time. */
  async keep(chunks: Chunks): Promise<Content> {
    const start = this.#size;
    const size = await writeAll(this.#descriptor, chunks);
    this.#size += size;
    const read = (offset: number, length: number): Buffer => {
      return readFully(this.#descriptor, start + offset, length) ?? failChanged("a temporary file");
    };
    return { size, read };
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
