import { failDamaged, sealLivePatch, unsealLivePatch } from "../../bundle/format/live-envelope.ts";
import { onDisk, wholeOf } from "../../host/content.ts";
import { blob, list, record } from "./fields.ts";
import type { Report } from "./report.ts";

const HASH_BYTES = 32;
const REPORT_AT = 2 * HASH_BYTES + 4;

export interface LivePatch {
  /** The whole file, as a process takes it. */
  readonly bytes: Buffer;
  readonly report: Report;
}

export function encodeLivePatch(report: Report, programs: readonly Buffer[]): Buffer {
  const hashes = [report.base, report.result].map((hash) => Buffer.from(hash, "hex"));
  return sealLivePatch(record(...hashes, blob(Buffer.from(JSON.stringify(report))), list(programs, blob)));
}

export function readLivePatch(file: string): LivePatch {
  return decodeLivePatch(wholeOf(onDisk(file)), file);
}

/** Only a process reads the programs. `name` is what a failure calls the patch. */
export function decodeLivePatch(bytes: Buffer, name: string): LivePatch {
  const body = unsealLivePatch(bytes, name);
  try {
    const report: Report = JSON.parse(
      body.toString("utf8", REPORT_AT, REPORT_AT + body.readUInt32LE(REPORT_AT - 4)),
    );
    const isWhole =
      Array.isArray(report.warnings) && report.programs.every(({ changes }) => Array.isArray(changes));
    if (isWhole && report.base + report.result === body.toString("hex", 0, 2 * HASH_BYTES))
      return { bytes, report };
  } catch {
    // The failure below says all that the user can act on.
  }
  return failDamaged(name, "has a report that cannot be read");
}
