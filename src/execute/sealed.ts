import { readFileSync } from "node:fs";
import { writeFileWhole } from "../host/whole.ts";
import { digestOf } from "./digest.ts";

/** Writes JSON below a checksum that also covers `version`. */
export function writeSealed(path: string, version: string, value: unknown): void {
  const json = JSON.stringify(value);
  writeFileWhole(path, `${digestOf(version + digestOf(json))}\n${json}`);
}

/** Nothing if the file is missing, damaged or of another version. */
export function readSealed<T>(path: string, version: string): T | undefined {
  try {
    const stored = readFileSync(path);
    const lineEnd = stored.indexOf("\n");
    const json = stored.subarray(lineEnd + 1);
    const isSound = stored.toString("latin1", 0, lineEnd) === digestOf(version + digestOf(json));
    return isSound ? (JSON.parse(json.toString()) as T) : undefined;
  } catch {
    return undefined;
  }
}
