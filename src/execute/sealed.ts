import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import { writeWholeSync } from "../host/whole.ts";
import { digestOf } from "./digest.ts";

const SEAL_BYTES = 32;

/** Writes `content` behind a checksum that also covers `label`, such as a version or a key. */
export function writeSealed(path: string, label: string, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  writeWholeSync(path, (draft) => {
    const file = openSync(draft, "w");
    try {
      // Joining the two would copy megabytes in every build of a large system.
      for (const part of [sealOf(label, bytes), bytes]) writeFileSync(file, part);
    } finally {
      closeSync(file);
    }
  });
}

/** Nothing if the file is missing, is damaged, or was sealed with another label. */
export function readSealed(path: string, label: string): Buffer | undefined {
  try {
    const stored = readFileSync(path);
    const content = stored.subarray(SEAL_BYTES);
    return stored.toString("latin1", 0, SEAL_BYTES) === sealOf(label, content) ? content : undefined;
  } catch {
    return undefined;
  }
}

export function readSealedJson<T>(path: string, label: string): T | undefined {
  const content = readSealed(path, label);
  return content && (JSON.parse(content.toString()) as T);
}

function sealOf(label: string, content: Uint8Array): string {
  return digestOf(label + digestOf(content));
}
