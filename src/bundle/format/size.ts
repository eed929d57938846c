import { onDisk } from "../../host/content.ts";
import { type Diagnostic, error, type Note } from "../../text/diagnostic.ts";
import { frameSize, kindOfFile, readFrames } from "./frames.ts";
import { sectionName } from "./header.ts";

const LARGEST_SHOWN = 5;

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const [unit, scale] = bytes < 999_500 ? ["kB", 1e3] : bytes < 999_500_000 ? ["MB", 1e6] : ["GB", 1e9];
  return `${(bytes / scale).toPrecision(3)} ${unit}`;
}

export function formatShare(part: number, whole: number): string {
  const percent = (100 * part) / whole;
  return `${percent.toFixed(percent < 1 ? 2 : 1)}%`;
}

/** An error that names the largest parts, if the file is larger than `maxBytes`. */
export async function checkSize(file: string, maxBytes: number): Promise<Diagnostic[]> {
  const { size } = onDisk(file);
  if (size <= maxBytes) return [];
  const [has, excess, limit] = [size, size - maxBytes, maxBytes].map((bytes) => bytes.toLocaleString("en"));
  const notes = kindOfFile(file) === "pack" ? await largestParts(file, size) : [];
  const message = `the size is ${has} bytes, which is ${excess} over the limit of ${limit}`;
  return [error("too-large", message, undefined, { notes })];
}

async function largestParts(file: string, total: number): Promise<Note[]> {
  const frames = (await readFrames(file)).sort((left, right) => frameSize(right) - frameSize(left));
  return frames.slice(0, LARGEST_SHOWN).map((frame) => {
    const size = frameSize(frame);
    return {
      message: `${sectionName(frame.header)} takes ${formatSize(size)} (${formatShare(size, total)})`,
    };
  });
}
