// The tree of entries in `.debug_info`, in the forms that gcc writes for DWARF 2 to 5.
import { Cursor, type DebugSections } from "./cursor.ts";
import type { Address } from "./types.ts";

/** Where an expression lies in `.debug_info`. */
export interface Block {
  readonly start: number;
  readonly end: number;
}

/** A reference is the offset of an entry. Only a constant that no number can hold is a bigint. */
export type Value = number | bigint | string | Address | Block;

export interface Entry {
  readonly tag: number;
  readonly attributes: ReadonlyMap<number, Value>;
  readonly children: readonly Entry[];
}

export interface CompilationUnit {
  readonly version: number;
  readonly addressBytes: number;
  readonly sections: DebugSections;
  readonly root: Entry;
  /** By offset, in order. */
  readonly entries: ReadonlyMap<number, Entry>;
}

interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly {
    readonly attribute: number;
    readonly form: number;
    readonly constant: number;
  }[];
}

interface Header extends Pick<CompilationUnit, "version" | "addressBytes" | "sections"> {
  readonly offsetBytes: number;
  readonly abbreviationsAt: number;
  readonly end: number;
}

const LONG_LENGTH = 0xffffffff;
const INDIRECT = 0x16;
const IMPLICIT_CONSTANT = 0x21;

type FormReader = (cursor: Cursor, header: Header) => Value;

const fixed = (size: number): FormReader => {
  return (cursor) => cursor.address(size).offset;
};
const block = (length: (cursor: Cursor) => number): FormReader => {
  return (cursor) => ({ start: cursor.skip(length(cursor)), end: cursor.at });
};
const textIn = (name: string): FormReader => {
  return (cursor, { sections, offsetBytes }) => {
    return new Cursor(sections(name), cursor.address(offsetBytes).offset).text();
  };
};

const FORMS: Readonly<Record<number, FormReader>> = {
  1: (cursor, { addressBytes }) => cursor.address(addressBytes),
  3: block((cursor) => cursor.unsigned(2)),
  4: block((cursor) => cursor.unsigned(4)),
  5: fixed(2),
  6: fixed(4),
  7: (cursor) => {
    const { bytes, targets } = cursor.section;
    const at = cursor.skip(8);
    return targets.get(at)?.offset ?? narrowed(bytes.readBigUInt64LE(at));
  },
  8: (cursor) => cursor.text(),
  9: block((cursor) => cursor.varying()),
  10: block((cursor) => cursor.unsigned(1)),
  11: fixed(1),
  12: fixed(1),
  13: (cursor) => narrowed(cursor.bigVarying(true)),
  14: textIn("str"),
  15: (cursor) => narrowed(cursor.bigVarying(false)),
  16: (cursor, header) => {
    return cursor.address(header.version === 2 ? header.addressBytes : header.offsetBytes).offset;
  },
  17: fixed(1),
  18: fixed(2),
  19: fixed(4),
  20: fixed(8),
  21: (cursor) => cursor.varying(),
  23: (cursor, { offsetBytes }) => cursor.address(offsetBytes).offset,
  24: block((cursor) => cursor.varying()),
  25: () => 1,
  30: block(() => 16),
  31: textIn("line_str"),
};

/** The first unit, which is the only one of an object file. Nothing if there is no debug information. */
export function readCompilationUnit(sections: DebugSections): CompilationUnit | undefined {
  const cursor = new Cursor(sections("info"), 0);
  if (cursor.section.bytes.length === 0) return undefined;
  const header = readHeader(cursor, sections);
  const abbreviations = readAbbreviations(new Cursor(sections("abbrev"), header.abbreviationsAt));
  const entries = new Map<number, Entry>();
  const top: Entry[] = [];
  const open = [top];
  while (cursor.at < header.end) {
    const offset = cursor.at;
    const code = cursor.varying();
    if (code === 0) {
      open.pop();
      continue;
    }
    const abbreviation = abbreviations.get(code);
    if (!abbreviation) throw new RangeError(`the debug information lacks abbreviation ${code}`);
    const attributes = new Map<number, Value>();
    for (const { attribute, form, constant } of abbreviation.fields) {
      attributes.set(attribute, form === IMPLICIT_CONSTANT ? constant : readValue(cursor, form, header));
    }
    const children: Entry[] = [];
    const entry = { tag: abbreviation.tag, attributes, children };
    entries.set(offset, entry);
    open.at(-1)?.push(entry);
    if (abbreviation.hasChildren) open.push(children);
  }
  const [root] = top;
  return root && { version: header.version, addressBytes: header.addressBytes, sections, root, entries };
}

function readHeader(cursor: Cursor, sections: DebugSections): Header {
  const shortLength = cursor.unsigned(4);
  const offsetBytes = shortLength === LONG_LENGTH ? 8 : 4;
  const length = shortLength === LONG_LENGTH ? cursor.unsigned(8) : shortLength;
  const end = cursor.at + length;
  const version = cursor.unsigned(2);
  if (version < 2 || version > 5) throw new RangeError(`DWARF ${version} is not known`);
  if (version < 5) {
    const abbreviationsAt = cursor.address(offsetBytes).offset;
    return { version, offsetBytes, end, sections, abbreviationsAt, addressBytes: cursor.unsigned(1) };
  }
  const [_unitType, addressBytes] = [cursor.unsigned(1), cursor.unsigned(1)];
  const abbreviationsAt = cursor.address(offsetBytes).offset;
  return { version, offsetBytes, end, sections, abbreviationsAt, addressBytes };
}

function readAbbreviations(cursor: Cursor): Map<number, Abbreviation> {
  const abbreviations = new Map<number, Abbreviation>();
  for (let code = cursor.varying(); code !== 0; code = cursor.varying()) {
    const [tag, hasChildren] = [cursor.varying(), cursor.unsigned(1) !== 0];
    const fields: Abbreviation["fields"][number][] = [];
    for (;;) {
      const [attribute, form] = [cursor.varying(), cursor.varying()];
      if (attribute === 0) break;
      fields.push({ attribute, form, constant: form === IMPLICIT_CONSTANT ? cursor.varying(true) : 0 });
    }
    abbreviations.set(code, { tag, hasChildren, fields });
  }
  return abbreviations;
}

function readValue(cursor: Cursor, given: number, header: Header): Value {
  const form = given === INDIRECT ? cursor.varying() : given;
  const read = FORMS[form];
  if (!read) throw new RangeError(`DWARF form 0x${form.toString(16)} is not known`);
  return read(cursor, header);
}

function narrowed(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}
