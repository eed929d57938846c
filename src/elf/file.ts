import { type Content, onDisk } from "../host/content.ts";
import { isBigEndian, isElf } from "./cpu.ts";

export const SECTION_TYPES = {
  symbols: 2,
  rela: 4,
  dynamic: 6,
  note: 7,
  zeros: 8,
  rel: 9,
  dynamicSymbols: 11,
} as const;

export const FILE_TYPES = { object: 1, program: 2, shared: 3 } as const;
export const LOADED_SEGMENT = 1;

export interface Section {
  /** Where its name is, in the table of section names. */
  readonly nameAt: number;
  readonly type: number;
  readonly flags: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  /** The index of the section with its strings, or with its symbols. */
  readonly link: number;
  /** For relocations, the index of the section that they apply to. */
  readonly info: number;
  readonly alignment: number;
}

export interface Segment {
  readonly type: number;
  readonly flags: number;
  readonly offset: number;
  readonly address: number;
  readonly fileSize: number;
  readonly memorySize: number;
  readonly alignment: number;
}

export interface ElfSymbol {
  readonly name: string;
  readonly binding: "local" | "global" | "weak";
  readonly isFunction: boolean;
  /** It leads to code that gives the loader the real address. */
  readonly isIndirect: boolean;
  /** Other linked files cannot bind to it. */
  readonly isHidden: boolean;
  /** Its type, binding and visibility, as the file has them. */
  readonly traits: number;
  /** The index of its section; 0 if it is undefined. */
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

export interface Relocation {
  readonly offset: number;
  /** An index into the symbols that its section links to. */
  readonly symbol: number;
  readonly type: number;
  /** As it stands in the file. Empty where the addend is in the code itself. */
  readonly addend: Buffer;
}

const HEADER_BYTES = 64;
const LOADED_FLAG = 2;
const FUNCTION_SYMBOL = 2;
const INDIRECT_SYMBOL = 10;
const HIDDEN_VISIBILITIES = [1, 2];

/** Whether a section takes up memory when the file runs. */
export function isLoaded({ flags, size }: Section): boolean {
  return (flags & LOADED_FLAG) !== 0 && size > 0;
}

/** Nothing if the file is not ELF, is damaged, or has lost its table of sections. */
export function inspectElf<T>(file: string | Content, inspect: (file: ElfFile) => T): T | undefined {
  try {
    return inspect(new ElfFile(typeof file === "string" ? onDisk(file) : file));
  } catch {
    return undefined;
  }
}

/** The tables of an object, library or program, of any word size and byte order. Throws on damage. */
export class ElfFile {
  readonly type: number;
  readonly machine: number;
  readonly entry: number;
  /** What they mean depends on the machine. */
  readonly flags: number;
  readonly sections: readonly Section[];
  readonly wordBytes: 4 | 8;
  readonly #header: Buffer;
  readonly #content: Content;
  readonly #isBigEndian: boolean;

  constructor(content: Content) {
    const header = content.read(0, HEADER_BYTES);
    if (!isElf(header)) throw new TypeError("not an ELF file");
    const word = header[4] === 2 ? 8 : 4;
    this.#content = content;
    this.wordBytes = word;
    this.#isBigEndian = isBigEndian(header);
    this.#header = header;
    this.type = this.#half(header, 16);
    this.machine = this.#half(header, 18);
    this.entry = this.#word(header, 24);
    this.flags = this.int(header, 24 + 3 * word);

    const entryBytes = 16 + 6 * word;
    const count = this.#half(header, 36 + 3 * word);
    if (count === 0) throw new RangeError("no sections");
    const table = { offset: this.#word(header, 24 + 2 * word), size: entryBytes * count };
    this.sections = this.#entries(table, entryBytes, (bytes, at) => ({
      nameAt: this.int(bytes, at),
      type: this.int(bytes, at + 4),
      flags: this.#word(bytes, at + 8),
      address: this.#word(bytes, at + 8 + word),
      offset: this.#word(bytes, at + 8 + 2 * word),
      size: this.#word(bytes, at + 8 + 3 * word),
      link: this.int(bytes, at + 8 + 4 * word),
      info: this.int(bytes, at + 12 + 4 * word),
      alignment: this.#word(bytes, at + 16 + 4 * word),
    }));
  }

  get size(): number {
    return this.#content.size;
  }

  /** Where the file's header and its table of segments end. */
  get headersEnd(): number {
    const { offset, size } = this.#segmentTable();
    return Math.max(40 + 3 * this.wordBytes, offset + size);
  }

  segments(): Segment[] {
    const word = this.wordBytes;
    return this.#entries(this.#segmentTable(), 8 + 6 * word, (bytes, at) => ({
      type: this.int(bytes, at),
      flags: this.int(bytes, at + (word === 8 ? 4 : 24)),
      offset: this.#word(bytes, at + word),
      address: this.#word(bytes, at + 2 * word),
      fileSize: this.#word(bytes, at + 4 * word),
      memorySize: this.#word(bytes, at + 5 * word),
      alignment: this.#word(bytes, at + 8 + 5 * word),
    }));
  }

  /** In the order of `sections`. */
  sectionNames(): string[] {
    const nameAt = this.stringsOf({ link: this.#half(this.#header, 38 + 3 * this.wordBytes) });
    return this.sections.map((section) => nameAt(section.nameAt));
  }

  sectionsOf(...types: number[]): Section[] {
    return this.sections.filter(({ type }) => types.includes(type));
  }

  /** Looks names up in the strings that `section` links to. */
  stringsOf(section: Pick<Section, "link">): (at: number) => string {
    const strings = this.bytesOf(this.sections[section.link]).toString("latin1");
    return (at): string => strings.slice(at, strings.indexOf("\0", at));
  }

  symbols(type: number): ElfSymbol[] {
    const [table] = this.sectionsOf(type);
    if (!table) return [];
    const stringAt = this.stringsOf(table);
    const word = this.wordBytes;
    const [entryBytes, infoAt, valueAt] = word === 8 ? [24, 4, 8] : [16, 12, 4];
    return this.#entries(table, entryBytes, (bytes, at) => ({
      name: stringAt(this.int(bytes, at)),
      binding: (["local", "global", "weak"] as const)[bytes.readUInt8(at + infoAt) >> 4] ?? "global",
      isFunction: (bytes.readUInt8(at + infoAt) & 0xf) === FUNCTION_SYMBOL,
      isIndirect: (bytes.readUInt8(at + infoAt) & 0xf) === INDIRECT_SYMBOL,
      isHidden: HIDDEN_VISIBILITIES.includes(bytes.readUInt8(at + infoAt + 1) & 3),
      traits: bytes.readUInt16LE(at + infoAt),
      section: this.#half(bytes, at + infoAt + 2),
      value: this.#word(bytes, at + valueAt),
      size: this.#word(bytes, at + valueAt + word),
    }));
  }

  relocations(section: Section): Relocation[] {
    const word = this.wordBytes;
    const entryBytes = (section.type === SECTION_TYPES.rela ? 3 : 2) * word;
    const typeCount = word === 8 ? 2 ** 32 : 2 ** 8;
    return this.#entries(section, entryBytes, (bytes, at) => ({
      offset: this.#word(bytes, at),
      symbol: Math.floor(this.#word(bytes, at + word) / typeCount),
      type: this.#word(bytes, at + word) % typeCount,
      addend: bytes.subarray(at + 2 * word, at + entryBytes),
    }));
  }

  /** The values of the dynamic section's entries that have this tag. */
  dynamicValues(tag: number): number[] {
    const word = this.wordBytes;
    return this.sectionsOf(SECTION_TYPES.dynamic).flatMap((section) =>
      this.#entries(section, 2 * word, (bytes, at) => {
        return this.#word(bytes, at) === tag ? [this.#word(bytes, at + word)] : [];
      }).flat(),
    );
  }

  bytesOf(part: Pick<Section, "offset" | "size"> | undefined): Buffer {
    if (!part || part.offset + part.size > this.#content.size) throw new RangeError("outside the file");
    return this.#content.read(part.offset, part.size);
  }

  int(bytes: Buffer, at: number): number {
    return this.#isBigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at);
  }

  #segmentTable(): Pick<Section, "offset" | "size"> {
    const word = this.wordBytes;
    const count = this.#half(this.#header, 32 + 3 * word);
    return { offset: this.#word(this.#header, 24 + word), size: count * (8 + 6 * word) };
  }

  #half(bytes: Buffer, at: number): number {
    return this.#isBigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
  }

  #word(bytes: Buffer, at: number): number {
    if (this.wordBytes === 4) return this.int(bytes, at);
    const [low, high] = this.#isBigEndian ? [at + 4, at] : [at, at + 4];
    return this.int(bytes, high) * 2 ** 32 + this.int(bytes, low);
  }

  #entries<T>(
    table: Pick<Section, "offset" | "size">,
    entryBytes: number,
    read: (bytes: Buffer, at: number) => T,
  ): T[] {
    const bytes = this.bytesOf(table);
    return Array.from({ length: Math.floor(bytes.length / entryBytes) }, (_, index) =>
      read(bytes, index * entryBytes),
    );
  }
}
