import { X86_64 } from "./calls.ts";
import type { FixUpKind } from "./image.ts";
import { type Site, unknownRelocation } from "./site.ts";

const DIRECT: Readonly<Record<number, FixUpKind>> = {
  [X86_64.word]: "word",
  [X86_64.pc32]: "relative32",
  [X86_64.plt32]: "relative32",
  [X86_64.dtpOff64]: "blockOffset",
  [X86_64.dtpOff32]: "blockOffset32",
  [X86_64.tpOff32]: "threadOffset32",
};

const THROUGH_GOT: Readonly<Record<number, readonly (FixUpKind | undefined)[]>> = {
  [X86_64.gotPc]: ["word"],
  [X86_64.gotPcX]: ["word"],
  [X86_64.rexGotPcX]: ["word"],
  [X86_64.tlsGd]: ["module", "blockOffset"],
  [X86_64.tlsLd]: ["module", undefined],
  [X86_64.gotTpOff]: ["threadOffset"],
};

/** `jmp *0(%rip)` */
const JUMP_THROUGH_SLOT = [0xff, 0x25, 0, 0, 0, 0];

export function relocateX86(site: Site): string | undefined {
  const { type, at, bytes, target, addend, isCall, isNear } = site;
  const pointAt = (offset: number): number => bytes.writeInt32LE(offset + addend - at.offset);
  const [slot, direct] = [THROUGH_GOT[type], DIRECT[type]];
  if (slot && at.region === "code") pointAt(at.image.slotFor(target, ...slot));
  else if (isCall && !isNear) pointAt(veneerFor(site));
  else if (direct) at.image.fix(direct, at, target, addend);
  else if (type !== X86_64.none) return unknownRelocation(site);
  return undefined;
}

/** Another module may lie further away than a call reaches. */
function veneerFor({ at: { image }, target }: Site): number {
  return image.once("veneer", target, () => {
    const slot = image.slotFor(target, "word");
    const jump = Buffer.from(JUMP_THROUGH_SLOT);
    const { offset } = image.add("code", jump, 8);
    jump.writeInt32LE(slot - (offset + jump.length), 2);
    return offset;
  });
}
