import { createCipheriv, createHash } from "node:crypto";
import fc from "fast-check";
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

/** Copies of `bytes` with a few bytes changed, and now and then cut short. The first `spared` stay. */
export function damage(bytes: Buffer, spared = 0) {
  const place = fc.noBias(fc.integer({ min: spared, max: bytes.length - 1 }));
  const edits = fc.array(fc.tuple(place, fc.integer({ min: 1, max: 255 })), { minLength: 1, maxLength: 4 });
  const end = fc.oneof({ arbitrary: fc.constant(bytes.length), weight: 5 }, { arbitrary: place, weight: 1 });
  return fc.tuple(edits, end).map(([changes, length]) => {
    const copy = Buffer.from(bytes);
    for (const [at, bits] of changes) copy[at] ^= bits;
    return copy.subarray(0, length);
  });
}
