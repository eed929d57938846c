import { createCipheriv, createHash } from "node:crypto";
import { Failure } from "../../src/text/diagnostic.ts";

/** Bytes that do not compress, the same for the same seed. */
export function noise(size: number, seed = "seed") {
  const key = createHash("md5").update(seed).digest();
  return createCipheriv("aes-128-ctr", key, key).update(Buffer.alloc(size));
}

export async function collect(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
  const pieces = [];
  for await (const chunk of chunks) pieces.push(chunk);
  return Buffer.concat(pieces);
}

/** The code that `work` fails with, or "ok". Anything but an expected failure is passed on. */
export async function outcome(work: Promise<unknown>) {
  try {
    await work;
    return "ok";
  } catch (cause) {
    if (cause instanceof Failure) return cause.diagnostics[0]?.code;
    throw cause;
  }
}
