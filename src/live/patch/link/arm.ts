// An image may lie anywhere, and its callees may be ARM or Thumb. So each branch goes to a veneer that loads the pc.
import { ARM } from "./calls.ts";
import { after, type FixUpKind } from "./image.ts";
import { type Site, unknownRelocation } from "./site.ts";

const DIRECT: Readonly<Record<number, FixUpKind>> = {
  [ARM.abs32]: "word",
  [ARM.target1]: "word",
  [ARM.rel32]: "relative32",
  [ARM.tlsLdo32]: "blockOffset32",
  [ARM.tlsLe32]: "threadOffset32",
};

/** Each gives the distance from its place to an entry of the GOT. */
const THROUGH_GOT: Readonly<Record<number, readonly (FixUpKind | undefined)[]>> = {
  [ARM.gotPrel]: ["word"],
  [ARM.tlsGd32]: ["module", "blockOffset"],
  [ARM.tlsLdm32]: ["module", undefined],
  [ARM.tlsIe32]: ["threadOffset"],
};

/** `ldr pc, [pc, #-4]` and `ldr.w pc, [pc]`. The address follows. */
const VENEERS = { arm: "04f01fe500000000", thumb: "dff800f000000000" } as const;
const TOO_FAR = "a branch that cannot reach across a patch of this size";
const BL = 0xeb;

/** The start of the image serves as the origin of the GOT. */
export function relocateArm(site: Site): string | undefined {
  const { type, at, bytes, target, addend, isCall } = site;
  const [slot, direct] = [THROUGH_GOT[type], DIRECT[type]];
  if (type === ARM.none || type === ARM.v4bx) return undefined;
  if (isCall) return relocateBranch(site);
  if (direct) at.image.fix(direct, at, target, addend);
  else if (at.region !== "code") return unknownRelocation(site);
  else if (slot) bytes.writeInt32LE(at.image.slotFor(target, ...slot) + addend - at.offset);
  else if (type === ARM.gotBrel) bytes.writeInt32LE(at.image.slotFor(target, "word") + addend);
  else if (type === ARM.basePrel) bytes.writeInt32LE(addend - at.offset);
  else if (type === ARM.gotOff32) at.image.fix("relative32", at, target, addend + at.offset);
  else return unknownRelocation(site);
  return undefined;
}

function relocateBranch(site: Site): string | undefined {
  const { type, at, bytes, addend } = site;
  const isThumb = type === ARM.thumbCall || type === ARM.thumbJump24 || type === ARM.thumbJump19;
  // The pc is ahead of an instruction by this much. Any other addend leads past the entry.
  if (addend !== (isThumb ? -4 : -8)) return "a branch into the middle of another function";
  const distanceTo = (mode: keyof typeof VENEERS, from: number): number =>
    veneerFor(site, mode) + addend - from;
  switch (type) {
    // BLX to an ARM veneer, since processors before Thumb-2 cannot load the pc in Thumb.
    case ARM.thumbCall:
      return writeThumbBranch(bytes, 0xc000, distanceTo("arm", at.offset & ~3), 22);
    case ARM.thumbJump24:
      return writeThumbBranch(bytes, 0x9000, distanceTo("thumb", at.offset), 24);
    case ARM.thumbJump19:
      return writeThumbConditional(bytes, distanceTo("thumb", at.offset));
    default:
      return writeArmBranch(bytes, distanceTo("arm", at.offset));
  }
}

function veneerFor({ at: { image }, target }: Site, mode: keyof typeof VENEERS): number {
  return image.once(mode, target, () => {
    const veneer = image.add("code", Buffer.from(VENEERS[mode], "hex"), 4);
    image.fix("word", after(veneer, 4), target);
    return veneer.offset;
  });
}

function writeArmBranch(bytes: Buffer, distance: number): string | undefined {
  if (!fits(distance, 25)) return TOO_FAR;
  bytes.writeIntLE(distance >> 2, 0, 3);
  const isBlx = bytes.readUInt8(3) >> 4 === 0xf;
  if (isBlx) bytes.writeUInt8(BL, 3);
  return undefined;
}

function writeThumbBranch(bytes: Buffer, opcode: number, distance: number, bits: number): string | undefined {
  if (!fits(distance, bits)) return TOO_FAR;
  const sign = bit(distance, 24);
  const [j1, j2] = [1 ^ bit(distance, 23) ^ sign, 1 ^ bit(distance, 22) ^ sign];
  bytes.writeUInt16LE(0xf000 | (sign << 10) | ((distance >> 12) & 0x3ff), 0);
  bytes.writeUInt16LE(opcode | (j1 << 13) | (j2 << 11) | ((distance >> 1) & 0x7ff), 2);
  return undefined;
}

function writeThumbConditional(bytes: Buffer, distance: number): string | undefined {
  if (!fits(distance, 20)) return TOO_FAR;
  const condition = bytes.readUInt16LE(0) & 0x03c0;
  const [sign, j1, j2] = [bit(distance, 20), bit(distance, 18), bit(distance, 19)];
  bytes.writeUInt16LE(0xf000 | (sign << 10) | condition | ((distance >> 12) & 0x3f), 0);
  bytes.writeUInt16LE(0x8000 | (j1 << 13) | (j2 << 11) | ((distance >> 1) & 0x7ff), 2);
  return undefined;
}

/** `bits` does not count the sign. */
function fits(distance: number, bits: number): boolean {
  return distance >= -(2 ** bits) && distance < 2 ** bits;
}

function bit(value: number, position: number): number {
  return (value >> position) & 1;
}
