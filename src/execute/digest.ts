import { createHash, type Hash } from "node:crypto";
import { closeSync, openSync, readSync } from "node:fs";

const chunk: Buffer = Buffer.allocUnsafeSlow(256 * 1024);

export function digestOf(content: string | Uint8Array): string {
  return finish(createHash("sha256").update(content));
}

/** In constant memory, whatever the file's size. */
export function digestOfFile(path: string): string {
  const hash = createHash("sha256");
  const file = openSync(path, "r");
  try {
    for (let size = readSync(file, chunk); size > 0; size = readSync(file, chunk)) {
      hash.update(chunk.subarray(0, size));
    }
  } finally {
    closeSync(file);
  }
  return finish(hash);
}

function finish(hash: Hash): string {
  return hash.digest("hex").slice(0, 32);
}
