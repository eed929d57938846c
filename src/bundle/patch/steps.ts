import { deflateRawSync } from "node:zlib";
import type { Range } from "../../elf/stripping.ts";
import { type Content, wholeOf } from "../../host/content.ts";
import { type Alignment, align } from "./align.ts";
import { MAX_STEP_BYTES } from "./format.ts";
import { EDIT_MARGIN } from "./model.ts";

/** A file of the old bundle that a device keeps unchanged. */
export interface Source {
  readonly section: string;
  readonly path: string;
  readonly content: Content;
}

/** One move in making a new file. `from` is a place in the source, and `length` counts bytes of the new file. */
export type Step =
  | { readonly kind: "source"; readonly source: Source }
  | { readonly kind: "literal" | "raw"; readonly length: number }
  | { readonly kind: "copy" | "edit"; readonly from: number; readonly length: number }
  | { readonly kind: "indented"; readonly spaces: number; readonly length: number };

/** A large file is compared a window at a time, with the part of the old one that lies around that window. */
const WINDOW_BYTES = 8 * 1024 * 1024;
/** A shorter run of equal bytes costs less inside an edit than as a step of its own. */
const SHORTEST_COPY = 1024;
const SHORTEST_RAW = 1024;

/** The steps that make `next` out of `old`, or out of nothing. They read only the `steady` parts, if given. */
export function* stepsBetween(
  old: Content | undefined,
  next: Content,
  steady?: readonly Range[],
): Generator<Step> {
  // An edit also reads the bytes to either side.
  const usable = steady?.map(({ start, end }) => ({ start: start + EDIT_MARGIN, end: end - EDIT_MARGIN }));
  const oldSize = steady ? (steady.at(-1)?.end ?? 0) : (old?.size ?? 0);
  let drift = 0;
  for (let start = 0; start < next.size; start += WINDOW_BYTES) {
    const window = next.read(start, Math.min(WINDOW_BYTES, next.size - start));
    const oldStart = Math.max(0, Math.min(start + drift - WINDOW_BYTES, oldSize - 3 * WINDOW_BYTES));
    const oldWindow = old?.read(oldStart, Math.min(3 * WINDOW_BYTES, oldSize - oldStart));
    let done = 0;
    const found = oldWindow ? align(oldWindow, window, start + drift - oldStart) : [];
    for (const alignment of usable ? found.flatMap((whole) => partsWithin(usable, whole, oldStart)) : found) {
      yield* newBytes(window.subarray(done, alignment.start));
      if (oldWindow) yield* copiesAndEdits(oldWindow, window, alignment, oldStart);
      done = alignment.end;
      drift = oldStart + alignment.offset - start;
    }
    yield* newBytes(window.subarray(done));
  }
}

/** A system's apps.cfg is gone from a device, but it consists mostly of the apps' root.cfg, which are there. */
export function* stepsFromAppConfigs(configs: Iterable<Source>, next: Content): Generator<Step> {
  const text = wholeOf(next);
  let done = 0;
  for (const source of configs) {
    const name = `"${source.section}"`;
    const nameAt = text.indexOf(`\n  ${name}`, Math.max(0, done - 1));
    const start = text.indexOf("{", nameAt);
    // Our own tools indent each config; the original's do not.
    for (const spaces of nameAt < 0 || start < 0 ? [] : [2, 0]) {
      const config = indent(wholeOf(source.content), spaces);
      if (config.length === 0 || !text.subarray(start, start + config.length).equals(config)) continue;
      yield* newBytes(text.subarray(done, start));
      yield { kind: "source", source };
      yield { kind: "indented", spaces, length: config.length };
      done = start + config.length;
      break;
    }
  }
  yield* newBytes(text.subarray(done));
}

/** Puts spaces after each line end but a final one. */
export function indent(text: Buffer, spaces: number): Buffer {
  return Buffer.from(text.toString("latin1").replace(/\n(?!$)/g, `\n${" ".repeat(spaces)}`), "latin1");
}

/** About how many bits the model has to predict for a step, which is what a patch's time goes on. */
export function effortOf(step: Step): number {
  if (step.kind === "literal") return 8 * step.length;
  return 64 + (step.kind === "edit" ? 5 * step.length : 0);
}

function partsWithin(
  ranges: readonly Range[],
  { start, end, offset }: Alignment,
  oldStart: number,
): Alignment[] {
  const shift = oldStart + offset;
  return ranges
    .map((range) => ({
      start: Math.max(start, range.start - shift),
      end: Math.min(end, range.end - shift),
      offset,
    }))
    .filter((part) => part.start < part.end);
}

function* newBytes(bytes: Buffer): Generator<Step> {
  for (let at = 0; at < bytes.length; at += MAX_STEP_BYTES) {
    const piece = bytes.subarray(at, at + MAX_STEP_BYTES);
    const isNoise =
      piece.length >= SHORTEST_RAW && deflateRawSync(piece, { level: 1 }).length > 0.98 * piece.length;
    yield { kind: isNoise ? "raw" : "literal", length: piece.length };
  }
}

function* copiesAndEdits(
  old: Buffer,
  next: Buffer,
  { start, end, offset }: Alignment,
  oldStart: number,
): Generator<Step> {
  let done = start;
  function* editUpTo(limit: number): Generator<Step> {
    while (done < limit) {
      const length = Math.min(limit - done, MAX_STEP_BYTES);
      yield { kind: "edit", from: oldStart + done + offset, length };
      done += length;
    }
  }
  for (let at = start; at < end; at++) {
    const runStart = at;
    while (at < end && next[at] === old[at + offset]) at++;
    if (at - runStart < Math.min(SHORTEST_COPY, end - start)) continue;
    yield* editUpTo(runStart);
    yield { kind: "copy", from: oldStart + runStart + offset, length: at - runStart };
    done = at;
  }
  yield* editUpTo(end);
}
