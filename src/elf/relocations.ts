import { type ElfFile, type Relocation, SECTION_TYPES } from "./file.ts";

/** A relocation of a little-endian object file, with its addend worked out wherever that is kept. */
export interface Fixup extends Omit<Relocation, "addend"> {
  readonly addend: number;
}

const ARM_MACHINE = 40;

type AddendReader = (bytes: Buffer, at: number) => number;

const word: AddendReader = (bytes, at) => bytes.readInt32LE(at);

/** By relocation type, as "ELF for the Arm Architecture" lists them. Any other has no addend that we know of. */
const ARM_ADDENDS: ReadonlyMap<number, AddendReader> = new Map(
  (
    [
      [[2, 3, 24, 25, 26, 38, 41, 96, 104, 105, 106, 107, 108], word],
      [[42], (bytes, at): number => signed(bytes.readUInt32LE(at), 31)],
      [[1, 27, 28, 29], (bytes, at): number => signed(bytes.readUInt32LE(at), 24) * 4],
      [[10, 30], thumbBranch],
      [[51], thumbConditionalBranch],
      [[43, 44, 45, 46], armMove],
      [[47, 48, 49, 50], thumbMove],
      [[102], (bytes, at): number => signed(bytes.readUInt16LE(at), 11) * 2],
      [[103], (bytes, at): number => signed(bytes.readUInt16LE(at), 8) * 2],
    ] satisfies [number[], AddendReader][]
  ).flatMap(([types, read]) => types.map((type) => [type, read] as const)),
);

/** Those that apply to the section at `index`, whose content is `bytes`, by offset. */
export function fixupsOf(file: ElfFile, index: number, bytes: Buffer): Fixup[] {
  const tables = file.sections.filter(({ info, type }) => {
    return info === index && (type === SECTION_TYPES.rel || type === SECTION_TYPES.rela);
  });
  const addendOf = ({ addend, type, offset }: Relocation): number => {
    if (addend.length > 0)
      return addend.length === 8 ? Number(addend.readBigInt64LE()) : addend.readInt32LE();
    return (file.machine === ARM_MACHINE ? ARM_ADDENDS.get(type) : word)?.(bytes, offset) ?? 0;
  };
  return tables
    .flatMap((table) => file.relocations(table))
    .map((relocation) => ({ ...relocation, addend: addendOf(relocation) }))
    .sort((left, right) => left.offset - right.offset);
}

/** The lowest `bits` of `value`, in two's complement. */
function signed(value: number, bits: number): number {
  return (value << (32 - bits)) >> (32 - bits);
}

function bitsOf(value: number, lowest: number, count: number): number {
  return (value >>> lowest) & ((1 << count) - 1);
}

function thumbBranch(bytes: Buffer, at: number): number {
  const [high, low] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
  const sign = bitsOf(high, 10, 1);
  const [i1, i2] = [bitsOf(low, 13, 1) ^ sign ^ 1, bitsOf(low, 11, 1) ^ sign ^ 1];
  const top = (sign << 24) | (i1 << 23) | (i2 << 22);
  return signed(top | (bitsOf(high, 0, 10) << 12) | (bitsOf(low, 0, 11) << 1), 25);
}

function thumbConditionalBranch(bytes: Buffer, at: number): number {
  const [high, low] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
  const top = (bitsOf(high, 10, 1) << 20) | (bitsOf(low, 11, 1) << 19) | (bitsOf(low, 13, 1) << 18);
  return signed(top | (bitsOf(high, 0, 6) << 12) | (bitsOf(low, 0, 11) << 1), 21);
}

function armMove(bytes: Buffer, at: number): number {
  const instruction = bytes.readUInt32LE(at);
  return signed((bitsOf(instruction, 16, 4) << 12) | bitsOf(instruction, 0, 12), 16);
}

function thumbMove(bytes: Buffer, at: number): number {
  const [high, low] = [bytes.readUInt16LE(at), bytes.readUInt16LE(at + 2)];
  const top = (bitsOf(high, 0, 4) << 12) | (bitsOf(high, 10, 1) << 11);
  return signed(top | (bitsOf(low, 12, 3) << 8) | bitsOf(low, 0, 8), 16);
}
