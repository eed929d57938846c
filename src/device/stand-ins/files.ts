import type { Readable } from "node:stream";

/** An app may pass a source without an end, such as /dev/zero. */
const MOST_BYTES: number = 16 * 1024 * 1024;

/** Reads a descriptor's data at once, so that the app's writes never block. The function gives it when it has ended. */
export function contentOf(stream: Readable | undefined): () => Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  const closed = new Promise((resolve) => (stream ? stream.on("close", resolve) : resolve(undefined)));
  stream?.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size >= MOST_BYTES) stream.destroy();
  });
  stream?.resume();
  return (): Promise<Buffer> => closed.then(() => Buffer.concat(chunks, Math.min(size, MOST_BYTES)));
}
