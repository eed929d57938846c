import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import type { Entry } from "./entry.ts";
import { printHeader } from "./header.ts";
import { Spool, writeChunksWhole } from "./output-files.ts";
import { type PayloadOptions, payloadChunks } from "./payload.ts";
import type { Staged } from "./stage.ts";

/** A section to pack, the path of a pack to copy in, or the bytes of sections that are framed already. */
export type PackPart = Staged | string | Chunks;

/** Writes an update pack, whole or not at all. Gives its size. */
export function writePack(
  path: string,
  parts: Iterable<PackPart>,
  options?: PayloadOptions,
): Promise<number> {
  const packed = ({ header, entries, mtime = options?.mtime }: Staged): Chunks => {
    return frame(header, payloadChunks(entries, { ...options, mtime }), path);
  };
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (const part of parts) {
      if (typeof part === "string") yield* chunksOf(onDisk(part));
      else if ("header" in part) yield* packed(part);
      else yield* part;
    }
  }
  return writeChunksWhole(path, chunks());
}

/** Writes a bare tar.bz2, as of a binary `.app` package, whole or not at all. Gives its size. */
export function writeArchive(
  path: string,
  entries: readonly Entry[],
  options?: PayloadOptions,
): Promise<number> {
  return writeChunksWhole(path, payloadChunks(entries, options));
}

/** The header needs the payload's size, so the payload waits in a spool beside `pack`. */
export async function* frame(
  header: Staged["header"],
  payload: Chunks,
  pack: string,
): AsyncGenerator<Buffer> {
  const spool = new Spool(pack);
  try {
    const content = await spool.keep(payload);
    yield printHeader({ ...header, size: content.size });
    yield* chunksOf(content);
  } finally {
    spool.close();
  }
}
