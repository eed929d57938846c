import { resolve } from "node:path";
import { type Content, chunksOf, onDisk, slice } from "../../host/content.ts";
import { type Diagnostic, Failure, fail } from "../../text/diagnostic.ts";
import { commandHint } from "../../text/shell.ts";
import { type Header, payloadSize } from "./header.ts";
import { LIVE_PATCH_MAGIC } from "./live-envelope.ts";
import { type ReadOptions, readSections } from "./read-sections.ts";

/** A section of a pack on disk, not yet unpacked. */
export interface Frame {
  readonly header: Header;
  readonly headerBytes: Buffer;
  readonly payload: Content;
}

export type Format = "pack" | "patch" | "live-patch" | "archive";

export const PATCH_MAGIC: Buffer = Buffer.from("MKPATCH");

/** By its first bytes. Whatever is neither a patch nor a bare tar.bz2 is taken for a pack. */
export function kindOfFile(file: string): Format {
  const content = onDisk(file);
  const start = content.read(0, Math.min(content.size, PATCH_MAGIC.length));
  if (start.equals(PATCH_MAGIC)) return "patch";
  if (start.equals(LIVE_PATCH_MAGIC)) return "live-patch";
  return start.toString().startsWith("BZh") ? "archive" : "pack";
}

/** Checks the framing of the whole pack, so nothing is done with one that is cut off. */
export async function readFrames(file: string, options?: ReadOptions): Promise<Frame[]> {
  const content = onDisk(file);
  return within(file, async () => {
    const kind = kindOfFile(file);
    if (kind === "patch")
      fail("not-a-pack", "this is a patch", "'mk bundle apply --help' shows how to make a bundle of it");
    if (kind === "live-patch")
      fail(
        "not-a-pack",
        "this is a live patch",
        `${commandHint("mk", "live", "show", resolve(file))} describes it`,
      );
    if (kind === "archive")
      fail(
        "not-a-pack",
        "this is a bare archive",
        `${commandHint("mk", "bundle", "extract", resolve(file))} unpacks it`,
      );
    const frames: Frame[] = [];
    for await (const { header, headerBytes, payloadOffset } of readSections(file, options)) {
      frames.push({ header, headerBytes, payload: slice(content, payloadOffset, payloadSize(header)) });
    }
    return frames;
  });
}

export function frameSize({ headerBytes, payload }: Frame): number {
  return headerBytes.length + payload.size;
}

export function* frameChunks({ headerBytes, payload }: Frame): Generator<Buffer> {
  yield headerBytes;
  yield* chunksOf(payload);
}

/** Puts the name of a file or section before each message. */
export function placed(place: string, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.map((found) => ({ ...found, message: `${place}: ${found.message}` }));
}

/** The failures of `work` are placed. */
export async function within<T>(place: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (cause) {
    if (!(cause instanceof Failure)) throw cause;
    throw new Failure(placed(place, cause.diagnostics));
  }
}
