// Every field and its order here is part of the patch format, and mkpatch's fingerprint.c has the same.
import { createHash, type Hash } from "node:crypto";
import {
  type ElfFile,
  FILE_TYPES,
  inspectElf,
  isLoaded,
  LOADED_SEGMENT,
  SECTION_TYPES,
  type Section,
  type Segment,
} from "../../elf/file.ts";
import { hasSymbols } from "../../elf/stripping.ts";
import { type Content, inMemory } from "../../host/content.ts";
import { hexDigest } from "../format/digest.ts";
import type { Entry, FileEntry } from "../format/entry.ts";

/** A program, library or kernel module that has not changed, and that a device has either whole or stripped. */
export interface KeptCode extends FileEntry {
  readonly fingerprint: Buffer;
}

export const CHECK_BYTES = 8;
const SHA256_BYTES = 32;
const SIGNATURE_END = Buffer.from("~Module signature appended~\n");

/** Dynamic, interpreter, thread-local, unwinding (two kinds) and stack. Strip may rework the others. */
const STEADY_SEGMENTS = [2, 3, 7, 0x6474e550, 0x70000001, 0x6474e551];
/** Writeable, loaded and executable. */
const STEADY_SECTION_FLAGS = 7;

export function isKeptCode(entry: Entry): entry is KeptCode {
  return "fingerprint" in entry;
}

/** The entry as the content digest takes it in. */
export function asDigested(entry: Entry): Entry {
  return isKeptCode(entry) ? { ...entry, content: inMemory(entry.fingerprint) } : entry;
}

/** Of all of a file's bytes. */
export function checkOf(content: Content): Buffer {
  return Buffer.from(hexDigest("sha256", content), "hex").subarray(0, CHECK_BYTES);
}

/** Whether the file shows that it was not stripped. A kernel module has symbols either way, but loses its signature. */
export function mustBeWhole(content: Content): boolean {
  return inspectElf(content, (file) => (isModule(file) ? isSigned(file) : hasSymbols(file))) ?? false;
}

function isModule({ type }: ElfFile): boolean {
  return type === FILE_TYPES.object;
}

function isSigned(file: ElfFile): boolean {
  const size = SIGNATURE_END.length;
  return file.bytesOf({ offset: file.size - size, size }).equals(SIGNATURE_END);
}

/**
 * Of what is loaded from an ELF file, which strip does not change. Nothing if the file cannot be read.
 * The md5 of the installed app that holds it tells apart two builds that differ only in what is not loaded.
 */
export function fingerprintOf(content: Content, appMd5: string = ""): Buffer | undefined {
  return inspectElf(content, (file) => {
    // Sections that overlap could make a small file take any time.
    const stored = file.sections.filter(({ type }) => type !== SECTION_TYPES.zeros);
    if (stored.reduce((total, { size }) => total + size, 0) > content.size) return undefined;

    // A sum, because strip may put sections in another order.
    const sum = Buffer.alloc(SHA256_BYTES);
    for (const piece of piecesOf(file, appMd5)) {
      for (const [at, byte] of piece.digest().entries()) sum[at] = (sum[at] ?? 0) + byte;
    }
    return sum;
  });
}

function* piecesOf(file: ElfFile, appMd5: string): Generator<Hash> {
  const segments = file.segments();
  const names = file.sectionNames();
  yield add(createHash("sha256"), file.type, file.machine, file.entry, file.flags, appMd5);
  for (const { type, flags, address, memorySize } of segments) {
    if (STEADY_SEGMENTS.includes(type)) yield add(createHash("sha256"), type, flags, address, memorySize);
  }
  for (const [index, section] of file.sections.entries()) {
    if (!isLoaded(section)) continue;
    const { type, flags, address, size } = section;
    const access = segments.find((segment) => loads(segment, section))?.flags ?? 0;
    const hash = add(
      createHash("sha256"),
      names[index] ?? "",
      flags & STEADY_SECTION_FLAGS,
      address,
      size,
      isModule(file) ? section.alignment : access,
    );
    yield type === SECTION_TYPES.zeros ? hash : hash.update(file.bytesOf(section));
  }
  if (isModule(file)) yield* relocationPieces(file, names);
}

function loads(segment: Segment, { type, address, offset, size }: Section): boolean {
  const start = address - segment.address;
  if (segment.type !== LOADED_SEGMENT || start < 0 || start + size > segment.memorySize) return false;
  return (
    type === SECTION_TYPES.zeros || (offset === segment.offset + start && start + size <= segment.fileSize)
  );
}

/** Strip numbers symbols and sections anew, so they go in by name. */
function* relocationPieces(file: ElfFile, names: readonly string[]): Generator<Hash> {
  const symbols = file.symbols(SECTION_TYPES.symbols);
  for (const table of file.sectionsOf(SECTION_TYPES.rel, SECTION_TYPES.rela)) {
    const target = file.sections[table.info];
    if (!target || !isLoaded(target) || table.size === 0) continue;
    const hash = add(createHash("sha256"), names[table.info] ?? "");
    for (const { offset, type, addend, symbol: index } of file.relocations(table)) {
      const symbol = symbols[index];
      if (!symbol) throw new RangeError("no such symbol");
      const { name, section, value, binding } = symbol;
      add(hash, offset, type, name, names[section] ?? "", value, binding === "weak" ? 1 : 0).update(addend);
    }
    yield hash;
  }
}

/** A text ends in a zero byte. A number has eight bytes, lowest first. */
function add(hash: Hash, ...values: readonly (string | number)[]): Hash {
  for (const value of values) {
    if (typeof value === "string") {
      hash.update(`${value}\0`, "latin1");
      continue;
    }
    if (!Number.isSafeInteger(value)) throw new RangeError("too large to be read exactly");
    const bytes = Buffer.alloc(8);
    bytes.writeBigUInt64LE(BigInt(value));
    hash.update(bytes);
  }
  return hash;
}
