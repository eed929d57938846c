import { type Content, onDisk } from "../host/content.ts";
import { isBigEndian, isElf } from "./cpu.ts";

export const SECTION_TYPES = {
  symbols: 2,
  rela: 4,
  dynamic: 6,
  note: 7,
  rel: 9,
  dynamicSymbols: 11,
} as const;

export interface Section {
  readonly type: number;
  readonly address: number;
  readonly offset: number;
  readonly size: number;
  /** The index of the section with its strings, or with its symbols. */
  readonly link: number;
  /** For relocations, the index of the section that they apply to. */
  readonly info: number;
}

export interface ElfSymbol {
  readonly name: string;
  readonly binding: "local" | "global" | "weak";
  /** The index of its section; 0 if it is undefined. */
  readonly section: number;
  readonly value: number;
  readonly size: number;
}

export interface Relocation {
  readonly offset: number;
  /** An index into the symbols that its section links to. */
  readonly symbol: number;
}

const HEADER_BYTES = 64;

/** Nothing if the file is not ELF, is damaged, or has lost its table of sections. */
export function inspectElf<T>(path: string, inspect: (file: ElfFile) => T): T | undefined {
  try {
    return inspect(new ElfFile(onDisk(path)));
  } catch {
    return undefined;
  }
}

/** The tables of an object, library or program, of any word size and byte order. Throws on damage. */
export class ElfFile {
  readonly sections: readonly Section[];
  readonly #content: Content;
  readonly #wordBytes: 4 | 8;
  readonly #isBigEndian: boolean;

  constructor(content: Content) {
    const header = content.read(0, HEADER_BYTES);
    if (!isElf(header)) throw new TypeError("not an ELF file");
    const word = header[4] === 2 ? 8 : 4;
    this.#content = content;
    this.#wordBytes = word;
    this.#isBigEndian = isBigEndian(header);

    const entryBytes = 16 + 6 * word;
    const count = this.#half(header, 36 + 3 * word);
    if (count === 0) throw new RangeError("no sections");
    const table = { offset: this.#word(header, 24 + 2 * word), size: entryBytes * count };
    this.sections = this.#entries(table, entryBytes, (bytes, at) => ({
      type: this.int(bytes, at + 4),
      address: this.#word(bytes, at + 8 + word),
      offset: this.#word(bytes, at + 8 + 2 * word),
      size: this.#word(bytes, at + 8 + 3 * word),
      link: this.int(bytes, at + 8 + 4 * word),
      info: this.int(bytes, at + 12 + 4 * word),
    }));
  }

  sectionsOf(...types: number[]): Section[] {
    return this.sections.filter(({ type }) => types.includes(type));
  }

  /** Looks names up in the strings that `section` links to. */
  stringsOf(section: Section): (at: number) => string {
    const strings = this.bytesOf(this.sections[section.link]).toString("latin1");
    return (at): string => strings.slice(at, strings.indexOf("\0", at));
  }

  symbols(type: number): ElfSymbol[] {
    const [table] = this.sectionsOf(type);
    if (!table) return [];
    const stringAt = this.stringsOf(table);
    const word = this.#wordBytes;
    const [entryBytes, infoAt, valueAt] = word === 8 ? [24, 4, 8] : [16, 12, 4];
    return this.#entries(table, entryBytes, (bytes, at) => ({
      name: stringAt(this.int(bytes, at)),
      binding: (["local", "global", "weak"] as const)[bytes.readUInt8(at + infoAt) >> 4] ?? "global",
      section: this.#half(bytes, at + infoAt + 2),
      value: this.#word(bytes, at + valueAt),
      size: this.#word(bytes, at + valueAt + word),
    }));
  }

  relocations(section: Section): Relocation[] {
    const word = this.#wordBytes;
    return this.#entries(section, (section.type === SECTION_TYPES.rela ? 3 : 2) * word, (bytes, at) => ({
      offset: this.#word(bytes, at),
      symbol: Math.floor(this.#word(bytes, at + word) / (word === 8 ? 2 ** 32 : 2 ** 8)),
    }));
  }

  /** The values of the dynamic section's entries that have this tag. */
  dynamicValues(tag: number): number[] {
    const word = this.#wordBytes;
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

  #half(bytes: Buffer, at: number): number {
    return this.#isBigEndian ? bytes.readUInt16BE(at) : bytes.readUInt16LE(at);
  }

  #word(bytes: Buffer, at: number): number {
    if (this.#wordBytes === 4) return this.int(bytes, at);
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
