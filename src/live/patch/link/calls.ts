import type { LiveCpu } from "../../description.ts";
import type { Link, Piece } from "../program.ts";

/** ELF's numbers for the relocations that gcc gives to position-independent code. */
export const X86_64 = {
  none: 0,
  word: 1,
  pc32: 2,
  plt32: 4,
  gotPc: 9,
  dtpOff64: 17,
  tlsGd: 19,
  tlsLd: 20,
  dtpOff32: 21,
  gotTpOff: 22,
  tpOff32: 23,
  gotPcX: 41,
  rexGotPcX: 42,
} as const;

export const ARM = {
  none: 0,
  pc24: 1,
  abs32: 2,
  rel32: 3,
  thumbCall: 10,
  gotOff32: 24,
  basePrel: 25,
  gotBrel: 26,
  plt32: 27,
  call: 28,
  jump24: 29,
  thumbJump24: 30,
  target1: 38,
  v4bx: 40,
  thumbJump19: 51,
  gotPrel: 96,
  tlsGd32: 104,
  tlsLdm32: 105,
  tlsLdo32: 106,
  tlsIe32: 107,
  tlsLe32: 108,
} as const;

const ARM_BRANCHES: readonly number[] = [
  ...[ARM.pc24, ARM.plt32, ARM.call, ARM.jump24],
  ...[ARM.thumbCall, ARM.thumbJump24, ARM.thumbJump19],
];

/** Whether a link is a call or a jump, and so keeps no address. */
export function isCall(cpu: LiveCpu, { kind, bytes }: Piece, { type, offset }: Link): boolean {
  if (kind !== "code") return false;
  if (cpu === "arm") return ARM_BRANCHES.includes(type);
  const [prefix, opcode = 0] = [bytes[offset - 2], bytes[offset - 1]];
  if (type === X86_64.gotPcX || type === X86_64.gotPc)
    return prefix === 0xff && [0x15, 0x25].includes(opcode);
  // In any other instruction, the byte before a displacement from %rip is below 0x40.
  const isBranch = opcode === 0xe8 || opcode === 0xe9 || (prefix === 0x0f && opcode >> 4 === 8);
  return isBranch && (type === X86_64.plt32 || type === X86_64.pc32);
}
