import { closeSync, openSync, readSync, statSync } from "node:fs";
import { fail } from "../text/diagnostic.ts";

/** Bytes that can be read piece by piece, wherever they are kept. */
export interface Content {
  readonly size: number;
  /** The range lies within `size`. The caller does not change the result. */
  read(offset: number, length: number): Buffer;
}

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

export const CHUNK_BYTES: number = 256 * 1024;

export function inMemory(data: string | Uint8Array): Content {
  const bytes = typeof data === "string" ? Buffer.from(data) : asBuffer(data);
  return { size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) };
}

/** Symlinks are followed. No descriptor stays open, since a bundle may hold any number of files. */
export function onDisk(path: string): Content {
  const stats =
    statSync(path, { throwIfNoEntry: false }) ?? fail("file-not-found", `'${path}' does not exist`);
  if (!stats.isFile()) fail("not-a-file", `'${path}' is not a regular file`);
  return {
    size: stats.size,
    read(offset: number, length: number): Buffer {
      const descriptor = openSync(path, "r");
      try {
        return readFully(descriptor, offset, length) ?? failChanged(path);
      } finally {
        closeSync(descriptor);
      }
    },
  };
}

/** Whether the file can be read, and begins with the Latin-1 `text`. */
export function beginsWith(path: string, text: string): boolean {
  try {
    return onDisk(path).read(0, text.length).toString("latin1") === text;
  } catch {
    return false;
  }
}

export function failChanged(path: string): never {
  return fail("file-changed", `'${path}' changed while it was being read`, "run the command again");
}

/** Nothing if the file ends first. */
export function readFully(descriptor: number, offset: number, length: number): Buffer | undefined {
  const bytes = Buffer.allocUnsafe(length);
  for (let filled = 0; filled < length; ) {
    const count = readSync(descriptor, bytes, filled, length - filled, offset + filled);
    if (count === 0) return undefined;
    filled += count;
  }
  return bytes;
}

export function slice(content: Content, start: number, size: number): Content {
  return { size, read: (offset, length) => content.read(start + offset, length) };
}

export function* chunksOf(content: Content, chunkBytes: number = CHUNK_BYTES): Generator<Buffer> {
  for (let offset = 0; offset < content.size; offset += chunkBytes) {
    yield content.read(offset, Math.min(chunkBytes, content.size - offset));
  }
}

export function wholeOf(content: Content): Buffer {
  return content.read(0, content.size);
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}
