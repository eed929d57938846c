import { inflateSync } from "node:zlib";
import { type ElfFile, SECTION_TYPES } from "../file.ts";
import { fixupsOf } from "../relocations.ts";
import type { Address } from "./types.ts";

/** One section of debug data in a little-endian object file. */
export interface DebugSection {
  readonly bytes: Buffer;
  /** By offset, where each word that the linker would fill in leads. */
  readonly targets: ReadonlyMap<number, Address>;
}

/** Gives the section `.debug_<name>`; an empty one if the file has none. */
export type DebugSections = (name: string) => DebugSection;

const COMPRESSED_FLAG = 0x800;
const OLD_COMPRESSION_HEADER_BYTES = 12;

export function debugSectionsOf(file: ElfFile): DebugSections {
  const names = file.sectionNames();
  const symbols = file.symbols(SECTION_TYPES.symbols);
  const read = (name: string): DebugSection => {
    const index = names.findIndex((it) => it === `.debug_${name}` || it === `.zdebug_${name}`);
    const section = file.sections[index];
    if (!section) return { bytes: Buffer.alloc(0), targets: new Map() };
    let bytes = file.bytesOf(section);
    if (section.flags & COMPRESSED_FLAG) bytes = inflateSync(bytes.subarray(3 * file.wordBytes));
    else if (names[index]?.startsWith(".z"))
      bytes = inflateSync(bytes.subarray(OLD_COMPRESSION_HEADER_BYTES));
    const targets = new Map<number, Address>();
    for (const { offset, symbol, addend } of fixupsOf(file, index, bytes)) {
      const { section = 0, value = 0 } = symbols[symbol] ?? {};
      targets.set(offset, { section, offset: value + addend });
    }
    return { bytes, targets };
  };
  const known = new Map<string, DebugSection>();
  return (name) => {
    const section = known.get(name) ?? read(name);
    known.set(name, section);
    return section;
  };
}

/** Reads forwards through a section. Throws a RangeError at its end. */
export class Cursor {
  readonly section: DebugSection;
  at: number;

  constructor(section: DebugSection, at: number) {
    this.section = section;
    this.at = at;
  }

  /** One of 8 bytes may lose its lowest bits. */
  unsigned(size: number): number {
    const { bytes } = this.section;
    const at = this.skip(size);
    return size === 8 ? Number(bytes.readBigUInt64LE(at)) : bytes.readUIntLE(at, size);
  }

  /** An address, or an offset into another section. One that needs no relocation is in section 0. */
  address(size: number): Address {
    const target = this.section.targets.get(this.at);
    const offset = this.unsigned(size);
    return target ?? { section: 0, offset };
  }

  /** In LEB128. */
  varying(isSigned = false): number {
    const first = this.section.bytes.readUInt8(this.at);
    if (first >= 0x40) return Number(this.bigVarying(isSigned));
    this.at++;
    return first;
  }

  bigVarying(isSigned: boolean): bigint {
    let value = 0n;
    for (let bits = 7; bits <= 140; bits += 7) {
      const byte = this.unsigned(1);
      value |= BigInt(byte & 0x7f) << BigInt(bits - 7);
      if (byte < 0x80) return isSigned ? BigInt.asIntN(bits, value) : value;
    }
    throw new RangeError("a number in the debug information has no end");
  }

  text(): string {
    const { bytes } = this.section;
    const end = bytes.indexOf(0, this.at);
    if (end < 0) throw new RangeError("a name in the debug information has no end");
    return bytes.toString("utf8", this.skip(end + 1 - this.at), end);
  }

  /** Gives where the bytes start. */
  skip(size: number): number {
    const start = this.at;
    this.at += size;
    if (this.at > this.section.bytes.length) throw new RangeError("the debug information is cut short");
    return start;
  }
}
