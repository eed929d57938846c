import { createHash } from "node:crypto";
import { chunksOf, failChanged } from "../../../host/content.ts";
import type { Entry, FileEntry } from "../entry.ts";

export const TAR_BLOCK = 512;
export const TAR_END: Buffer = Buffer.alloc(2 * TAR_BLOCK);

const NAME_BYTES = 100;
const TYPE_FLAGS = { file: "0", link: "2", folder: "5", longName: "L", longTarget: "K" } as const;

interface Fields {
  readonly type: keyof typeof TYPE_FLAGS;
  readonly name: string;
  readonly target?: string;
  readonly mode: number;
  readonly size: number;
  readonly mtime: number;
}

/**
 * An entry in GNU format, owned by user 0 and with no owner's name. tar-stream would put a non-ASCII name in
 * a PAX header, which bsdtar refuses in the C locale, as on a device.
 */
export function* tarChunks(entry: Entry, mtime: number): Generator<Buffer> {
  const name = entry.kind === "folder" && entry.path !== "" ? `./${entry.path}/` : `./${entry.path}`;
  const target = entry.kind === "link" ? entry.target : "";
  const mode = entry.kind === "link" ? 0o777 : entry.mode;
  const size = entry.kind === "file" ? entry.content.size : 0;
  yield* longText("longTarget", target);
  yield* longText("longName", name);
  yield header({ type: entry.kind, name, target, mode, size, mtime });
  if (entry.kind === "file") yield* checkedContent(entry);
  yield padding(size);
}

export function* wholeTar(entries: readonly Entry[], mtime: number): Generator<Buffer> {
  for (const entry of entries) yield* tarChunks(entry, mtime);
  yield TAR_END;
}

/** Without the extra blocks of a long name. */
export function roughTarBytes(entry: Entry): number {
  return TAR_BLOCK + (entry.kind === "file" ? paddedSize(entry.content.size) : 0);
}

export function paddedSize(size: number): number {
  return Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
}

function* checkedContent({ path, content, md5 }: FileEntry): Generator<Buffer> {
  const hash = md5 === undefined ? undefined : createHash("md5");
  for (const chunk of chunksOf(content)) {
    hash?.update(chunk);
    yield chunk;
  }
  if (hash?.digest("hex") !== md5) failChanged(path);
}

function* longText(type: "longName" | "longTarget", text: string): Generator<Buffer> {
  if (Buffer.byteLength(text) < NAME_BYTES) return;
  const bytes = Buffer.from(`${text}\0`);
  yield header({ type, name: "././@LongLink", mode: 0o644, size: bytes.length, mtime: 0 });
  yield bytes;
  yield padding(bytes.length);
}

function header({ type, name, target = "", mode, size, mtime }: Fields): Buffer {
  const block = Buffer.alloc(TAR_BLOCK);
  const putOctal = (offset: number, digits: number, value: number): void => {
    block.write(value.toString(8).padStart(digits, "0"), offset);
  };
  Buffer.from(name).copy(block, 0, 0, NAME_BYTES);
  putOctal(100, 7, mode);
  putOctal(108, 7, 0);
  putOctal(116, 7, 0);
  putOctal(124, 11, size);
  putOctal(136, 11, mtime);
  block.write(TYPE_FLAGS[type], 156);
  Buffer.from(target).copy(block, 157, 0, NAME_BYTES);
  block.write("ustar  ", 257);
  // The checksum counts its own field as spaces.
  const checksum = block.reduce((sum, byte) => sum + byte, 8 * 0x20);
  putOctal(148, 6, checksum);
  block.write(" ", 155);
  return block;
}

function padding(size: number): Buffer {
  return TAR_END.subarray(0, paddedSize(size) - size);
}
