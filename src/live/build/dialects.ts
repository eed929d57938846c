// What differs between the CPUs in the assembly that a live build reads and writes. See runtime/live/unit.h.
import type { LiveCpu } from "../description.ts";
import type { DefinedFunction } from "./assembly.ts";

export interface Dialect {
  /** The directive for an address. */
  readonly word: string;
  /** It starts a line whose operands may name a symbol. */
  readonly mayName: RegExp;
  /** It starts a line that calls, or jumps to, its operand. */
  readonly branch: RegExp;
  /** A call or jump through a pointer. */
  readonly indirectBranch: RegExp;
  beforeEntry(definition: DefinedFunction): string[];
  /** `hasLandingPad`: it follows an `endbr64`. */
  noOp(definition: DefinedFunction, hasLandingPad: boolean): string[];
  threadOffset(name: string): string;
  /** Code at `label` that calls, with the address `table`, the function in the word before it, if there is one. */
  registration(label: string, table: string): string[];
}

const X86_64: Dialect = {
  word: ".quad",
  mayName: /^\t[a-z]\w*[\t ]/,
  branch: /^\t(?:call|j[a-z]+)[\t ]+\*?/,
  indirectBranch: /^\t(?:call|jmp)[\t ]+\*(?![\w.]+@GOTPCREL)/,
  beforeEntry: () => [".p2align 4"],
  noOp: (_, hasLandingPad) => [
    ...(hasLandingPad ? [".byte 0x0f, 0x1f, 0x40, 0x00"] : []),
    ".byte 0x0f, 0x1f, 0x44, 0x00, 0x00",
  ],
  threadOffset: (name) => `${name}@dtpoff`,
  registration: (label, table) => [
    ".att_syntax",
    `${label}:`,
    // endbr64, which old assemblers do not know.
    ".byte 0xf3, 0x0f, 0x1e, 0xfa",
    `leaq ${table}(%rip), %rdi`,
    "movq -8(%rdi), %rax",
    "testq %rax, %rax",
    "jz 1f",
    "jmp *%rax",
    "1: ret",
  ],
};

const CONDITION = "(?:eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le)?";
const ARM_BRANCH = String.raw`bl?${CONDITION}(?:\.[wn])?\t`;

const ARM: Dialect = {
  word: ".word",
  // Registers and shifts have plain names here, which a function may have too.
  mayName: new RegExp(String.raw`^\t(?:${ARM_BRANCH}|\.word\t|mov[wt]${CONDITION}\t\w+, #:\w+:)`),
  branch: new RegExp(`^\t${ARM_BRANCH}`),
  indirectBranch: new RegExp(`^\tbl?x${CONDITION}\t(?!lr)`),
  beforeEntry: ({ alignment }) => [".p2align 3", ".word 0, 0", ...(alignment ? [alignment] : [])],
  noOp: ({ isThumb }) => [isThumb ? ".inst.w 0xf3af8000" : ".inst 0xe1a00000"],
  threadOffset: (name) => `${name}(tlsldo)`,
  registration: (label, table) => [
    ".arm",
    ".p2align 2",
    `${label}:`,
    "ldr r0, 2f",
    "1: add r0, pc, r0",
    "ldr r1, [r0, #-4]",
    "cmp r1, #0",
    "bxeq lr",
    "bx r1",
    `2: .word ${table} - (1b + 8)`,
  ],
};

export const DIALECTS: Readonly<Record<LiveCpu, Dialect>> = { "x86-64": X86_64, arm: ARM };
