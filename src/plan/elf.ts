import { type Content, onDisk } from "../bundle/content.ts";

/** What the dynamic loader sees of a program or shared library. */
export interface Elf {
  readonly exports: ReadonlySet<string>;
  /** Without weak ones, which may stay unresolved. */
  readonly imports: readonly string[];
  /** The names of the libraries that are loaded with it. */
  readonly needed: readonly string[];
  readonly buildId?: string;
}

interface Section {
  readonly type: number;
  readonly offset: number;
  readonly size: number;
  /** The index of the section that holds its strings. */
  readonly link: number;
}

/** Reads the numbers of one file, in its word size and byte order. */
interface Layout {
  readonly wordBytes: 4 | 8;
  half(bytes: Buffer, at: number): number;
  int(bytes: Buffer, at: number): number;
  word(bytes: Buffer, at: number): number;
}

const HEADER_BYTES = 64;
const SECTION_TYPES = { dynamic: 6, note: 7, dynamicSymbols: 11 } as const;
const BINDINGS = { local: 0, weak: 2 } as const;
const NEEDED_TAG = 1;
const BUILD_ID_NOTE = 3;

/** Nothing if the file is not ELF, is damaged, or has lost its table of sections. */
export function readElf(path: string): Elf | undefined {
  try {
    return parseElf(onDisk(path));
  } catch {
    return undefined;
  }
}

function parseElf(file: Content): Elf | undefined {
  const header = file.read(0, HEADER_BYTES);
  if (header.toString("latin1", 0, 4) !== "\x7fELF") return undefined;
  const layout = layoutOf(header);
  const bytesOf = (part: Pick<Section, "offset" | "size"> | undefined): Buffer => {
    if (!part || part.offset + part.size > file.size) throw new RangeError("a section lies outside the file");
    return file.read(part.offset, part.size);
  };
  const sections = parseSections(header, layout, bytesOf);
  const symbols = sections.find(({ type }) => type === SECTION_TYPES.dynamicSymbols);
  const dynamic = sections.find(({ type }) => type === SECTION_TYPES.dynamic);
  const notes = sections.filter(({ type }) => type === SECTION_TYPES.note);
  if (sections.length === 0) return undefined;

  const strings = symbols ? bytesOf(sections[symbols.link]).toString("latin1") : "";
  const stringAt = (at: number): string => strings.slice(at, strings.indexOf("\0", at));
  return {
    ...parseSymbols(symbols ? bytesOf(symbols) : Buffer.alloc(0), layout, stringAt),
    needed: dynamic ? neededNames(bytesOf(dynamic), layout).map(stringAt) : [],
    buildId: notes.map((note) => buildIdIn(bytesOf(note), layout)).find(Boolean),
  };
}

function layoutOf(header: Buffer): Layout {
  const isBigEndian = header[5] === 2;
  const half = (bytes: Buffer, at: number): number =>
    isBigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
  const int = (bytes: Buffer, at: number): number =>
    isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
  const long = (bytes: Buffer, at: number): number => {
    return Number(isBigEndian ? bytes.readBigUInt64BE(at) : bytes.readBigUInt64LE(at));
  };
  return header[4] === 2 ? { wordBytes: 8, half, int, word: long } : { wordBytes: 4, half, int, word: int };
}

function parseSections(
  header: Buffer,
  { wordBytes, half, int, word }: Layout,
  bytesOf: (part: Pick<Section, "offset" | "size">) => Buffer,
): Section[] {
  const entryBytes = half(header, 34 + 3 * wordBytes);
  const count = half(header, 36 + 3 * wordBytes);
  const table = bytesOf({ offset: word(header, 24 + 2 * wordBytes), size: entryBytes * count });
  return Array.from({ length: count }, (_, index) => {
    const at = index * entryBytes;
    return {
      type: int(table, at + 4),
      offset: word(table, at + 8 + 2 * wordBytes),
      size: word(table, at + 8 + 3 * wordBytes),
      link: int(table, at + 8 + 4 * wordBytes),
    };
  });
}

function parseSymbols(
  table: Buffer,
  { wordBytes, half, int }: Layout,
  stringAt: (at: number) => string,
): Pick<Elf, "exports" | "imports"> {
  const [entryBytes, infoAt] = wordBytes === 8 ? [24, 4] : [16, 12];
  const exports = new Set<string>();
  const imports: string[] = [];
  for (let at = 0; at + entryBytes <= table.length; at += entryBytes) {
    const binding = table.readUInt8(at + infoAt) >> 4;
    if (binding === BINDINGS.local) continue;
    const isDefined = half(table, at + infoAt + 2) !== 0;
    if (isDefined) exports.add(stringAt(int(table, at)));
    else if (binding !== BINDINGS.weak) imports.push(stringAt(int(table, at)));
  }
  return { exports, imports };
}

function neededNames(table: Buffer, { wordBytes, word }: Layout): number[] {
  const offsets: number[] = [];
  for (let at = 0; at + 2 * wordBytes <= table.length; at += 2 * wordBytes) {
    if (word(table, at) === NEEDED_TAG) offsets.push(word(table, at + wordBytes));
  }
  return offsets;
}

function buildIdIn(note: Buffer, { int }: Layout): string | undefined {
  const isBuildId = note.toString("latin1", 12, 16) === "GNU\0" && int(note, 8) === BUILD_ID_NOTE;
  return isBuildId ? note.toString("hex", 16, 16 + int(note, 4)) : undefined;
}
