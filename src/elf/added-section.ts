import { inMemory } from "../host/content.ts";
import { ElfFile } from "./file.ts";

const PLAIN_BYTES = 1;

/** A little-endian program with one more section, which is not loaded. Nothing that is loaded moves. */
export function withAddedSection(program: Buffer, name: string, content: Buffer): Buffer {
  const file = new ElfFile(inMemory(program));
  const word = program[4] === 2 ? 8 : 4;
  const header = { tableAt: 24 + 2 * word, count: 36 + 3 * word, namesIndex: 38 + 3 * word };
  const entry = { type: 4, offset: 8 + 2 * word, size: 8 + 3 * word, alignment: 16 + 4 * word };
  const entryBytes = 16 + 6 * word;
  const count = file.sections.length;
  const namesIndex = program.readUInt16LE(header.namesIndex);

  const oldTableAt = program.readUInt32LE(header.tableAt);
  const oldTable = file.bytesOf({ offset: oldTableAt, size: count * entryBytes });
  const kept = oldTableAt + oldTable.length === program.length ? program.subarray(0, oldTableAt) : program;
  const oldNames = file.bytesOf(file.sections[namesIndex]);
  const names = Buffer.concat([oldNames, Buffer.from(`${name}\0`)]);
  const namesAt = kept.length + content.length;
  const padding = Buffer.alloc(-(namesAt + names.length) & (word - 1));
  const tableAt = namesAt + names.length + padding.length;
  const result = Buffer.concat([kept, content, names, padding, oldTable, Buffer.alloc(entryBytes)]);

  // A buffer is smaller than 4 GB here, so the upper half of a 64-bit field stays zero.
  const set = (section: number, field: number, value: number): void => {
    result.writeUInt32LE(value, tableAt + section * entryBytes + field);
  };
  set(namesIndex, entry.offset, namesAt);
  set(namesIndex, entry.size, names.length);
  set(count, 0, oldNames.length);
  set(count, entry.type, PLAIN_BYTES);
  set(count, entry.offset, kept.length);
  set(count, entry.size, content.length);
  set(count, entry.alignment, 1);
  result.writeUInt32LE(tableAt, header.tableAt);
  result.writeUInt16LE(count + 1, header.count);
  return result;
}
