// The x86-64 instructions that gcc writes at -O0, in AT&T's syntax. One that is not known here makes an unknown value of
// its operands, and puts it in the last.
import type { Statement } from "../listing.ts";
import { type InstructionSet, type Machine, plainName, type Successors, Unreadable } from "./machine.ts";
import {
  code,
  entry,
  frame,
  linked,
  load,
  number,
  operation,
  plus,
  signExtended,
  type Value,
  zeroExtended,
} from "./values.ts";

const PRESERVED = ["rbx", "rbp", "r12", "r13", "r14", "r15"];
const SUFFIX_SIZES: Readonly<Record<string, number>> = { b: 1, w: 2, l: 4, q: 8 };

const ARITHMETIC: Readonly<Record<string, string>> = {
  add: "add",
  sub: "subtract",
  imul: "multiply",
  and: "and",
  or: "or",
  xor: "xor",
  sal: "shiftLeft",
  shl: "shiftLeft",
  shr: "shiftRight",
};

/** The size of the memory operand, where neither a register nor the usual suffix gives it. */
const MEMORY_SIZES: readonly (readonly [RegExp, number])[] = [
  [/^f(n?stcw|ldcw|ist(tp|p)?s|ilds)$/, 2],
  [/^f(ild|ist(tp|p)?)l$|^f\w+s$|^v?cvtt?ss2|^v?cvtsi2s[sd]l$|(?<!2)ss$|^v?movd$/, 4],
  [/^f(ld|stp)t$/, 10],
  [/^f|^v?cvt|sd$|^v?mov(q|[hl]p[sd])$/, 8],
  [/^set/, 1],
];

interface Register {
  readonly name: string;
  readonly size: number;
}

function registerOf(operand: string): Register | undefined {
  const name = /^%(\w+)$/.exec(operand)?.[1];
  if (name === undefined) return undefined;
  if (/^[xy]mm/.test(name)) return { name: `x${name.slice(1)}`, size: name[0] === "x" ? 16 : 32 };
  const numbered = /^(r\d+)([bwd]?)$/.exec(name);
  if (numbered?.[1]) return { name: numbered[1], size: { b: 1, w: 2, d: 4 }[numbered[2] ?? ""] ?? 8 };
  if (/^[re]\w\w$/.test(name)) return { name: `r${name.slice(1)}`, size: name[0] === "r" ? 8 : 4 };
  if (/^[a-d][lh]$/.test(name)) return { name: `r${name[0]}x`, size: 1 };
  return { name: `r${name.slice(0, 2)}`, size: name.length === 2 ? 2 : 1 };
}

function sizeOf({ mnemonic, operands }: Statement): number {
  const special = MEMORY_SIZES.find(([pattern]) => pattern.test(mnemonic));
  const register = operands.map(registerOf).findLast((it) => it !== undefined);
  if (special) return special[1];
  return register && register.size > 8
    ? register.size
    : (SUFFIX_SIZES[mnemonic.slice(-1)] ?? register?.size ?? 8);
}

function addressOf(machine: Machine, operand: string, statement: Statement): Value {
  const [, displacement = "", base, index, scale = "1"] =
    /^([^(]*)(?:\((%\w+)?(?:,(%\w+)(?:,(\d))?)?\))?$/.exec(operand) ?? [];
  if (base === "%rip") {
    // The distance ends the instruction, unless a number follows it.
    const isLast = !statement.operands.some((it) => it.startsWith("$"));
    const end = code(statement.end);
    const formula = operation("add", signExtended(load(plus(end, -4), 4), 4), end);
    return linked(plainName(displacement), isLast ? formula : undefined);
  }
  const offset = /^(-?\d+)?$/.test(displacement) ? number(BigInt(displacement)) : linked(displacement);
  let address = base ? read(machine, base, 8, statement) : number(0);
  if (index) {
    const value = read(machine, index, 8, statement);
    address = operation(
      "add",
      address,
      scale === "1" ? value : operation("multiply", value, number(Number(scale))),
    );
  }
  return operation("add", address, offset);
}

function read(machine: Machine, operand: string, size: number, statement: Statement): Value {
  const register = registerOf(operand);
  if (/^%[a-d]h$/.test(operand) && register) return operation("high byte", machine.get(register.name));
  if (register) return zeroExtended(machine.get(register.name), register.size);
  if (/^\$-?\d+$/.test(operand)) return number(BigInt(operand.slice(1)));
  if (operand.startsWith("$")) return linked(operand.slice(1));
  if (operand.startsWith("%st")) return operation("x87");
  if (operand === "%fs:40") return operation("canary");
  const symbol = /^(.*)@GOTPCREL\(%rip\)$/.exec(operand)?.[1];
  if (symbol !== undefined) return linked(plainName(symbol), operation("gotEntry", code(statement.end)));
  return machine.load(addressOf(machine, operand, statement), size);
}

function write(machine: Machine, operand: string, size: number, value: Value, statement: Statement): void {
  const register = registerOf(operand);
  if (operand.startsWith("%st")) return;
  if (!register) machine.store(addressOf(machine, operand, statement), size, value);
  else if (register.size >= 4) machine.set(register.name, zeroExtended(value, register.size));
  else {
    const rest = PRESERVED.includes(register.name) ? [machine.get(register.name)] : [];
    machine.set(register.name, operation(operand, value, ...rest));
  }
}

function push(machine: Machine, value: Value): void {
  machine.set("rsp", plus(machine.get("rsp"), -8));
  machine.store(machine.get("rsp"), 8, value);
}

function pop(machine: Machine): Value {
  const value = machine.load(machine.get("rsp"), 8);
  machine.set("rsp", plus(machine.get("rsp"), 8));
  return value;
}

/** Those with operands that are not written out. Returns false for any other. */
function executeImplicit(machine: Machine, statement: Statement): boolean {
  const { mnemonic, operands } = statement;
  const [first = ""] = operands;
  if (mnemonic === "pushq") push(machine, read(machine, first, 8, statement));
  else if (mnemonic === "popq") write(machine, first, 8, pop(machine), statement);
  else if (mnemonic === "leave") {
    machine.set("rsp", machine.get("rbp"));
    machine.set("rbp", pop(machine));
  } else if (/^callq?$|^rex64$/.test(mnemonic) && first !== "") {
    const direct = /^\*?([^%*(]+?)(@GOTPCREL\(%rip\))?$/.exec(first)?.[1];
    machine.call(direct === undefined ? read(machine, first.slice(1), 8, statement) : plainName(direct));
  } else if (mnemonic === "cltq") machine.set("rax", signExtended(machine.get("rax"), 4));
  else if (mnemonic === "cwtl") machine.set("rax", zeroExtended(signExtended(machine.get("rax"), 2), 4));
  else if (/^(cltd|cqto|cwtd)$/.test(mnemonic)) machine.set("rdx", operation(mnemonic, machine.get("rax")));
  else if (/^i?(div|mul)[bwlq]$/.test(mnemonic) && operands.length === 1) {
    const high = mnemonic.includes("div") ? [machine.get("rdx")] : [];
    const inputs = [machine.get("rax"), ...high, read(machine, first, sizeOf(statement), statement)];
    machine.set("rax", operation(`${mnemonic} low`, ...inputs));
    machine.set("rdx", operation(`${mnemonic} high`, ...inputs));
  } else if (mnemonic.startsWith("rep") || /^(stos|movs)[bwlq]$/.test(mnemonic))
    executeString(machine, statement);
  else return /^(nop|endbr64|ret|j|notrack|ud2|[lms]fence|pause|vzeroupper|rex64|\.)/.test(mnemonic);
  return true;
}

function executeString(machine: Machine, { mnemonic, operands }: Statement): void {
  const name = operands[0] ?? mnemonic;
  const count = mnemonic.startsWith("rep") ? machine.get("rcx") : number(1);
  const size = operation("multiply", count, number(SUFFIX_SIZES[name.slice(-1)] ?? 1));
  const target = machine.get("rdi");
  if (name.startsWith("stos")) {
    const value = machine.get("rax");
    machine.fill(target, value.key === "0" ? value : operation("pattern", value), size);
  } else if (name.startsWith("movs")) {
    machine.copy(target, machine.get("rsi"), size);
    machine.set("rsi", operation("add", machine.get("rsi"), size));
    machine.get("rsi");
  } else if (name !== "ret") {
    machine.copy(number(0), target, operation(name));
    machine.clobber("rsi", "rcx", "rdi", "flags");
    return;
  }
  machine.set("rdi", operation("add", target, size));
  // What is left in the registers is no argument of a later call.
  machine.get("rdi");
  if (mnemonic.startsWith("rep")) machine.clobber("rcx");
}

function calculate(machine: Machine, statement: Statement, size: number): Value {
  const { mnemonic, operands } = statement;
  const [first = "", second] = operands;
  const stem = mnemonic.slice(0, -1);
  if (/^v?mov(abs)?[bwlq]$|^v?mov(d|s[sd]|[au]p[sd]|dq[au])$/.test(mnemonic) && operands.length === 2) {
    return read(machine, first, size, statement);
  }
  if (stem === "lea") return addressOf(machine, first, statement);
  const [, sign, from = ""] = /^mov([sz])([bwl])[wlq]$/.exec(mnemonic) ?? [];
  const fromSize = SUFFIX_SIZES[from];
  if (fromSize)
    return (sign === "s" ? signExtended : zeroExtended)(read(machine, first, fromSize, statement), fromSize);
  if (/^(v?pxor|v?xor)/.test(mnemonic) && first === second) return number(0);

  const isOverwritten =
    operands.length === 3 || /^(set|fi?st|fnst|v?cvtt?s[sd]2si|bs[fr]|popcnt|[lt]zcnt)/.test(mnemonic);
  const sources = isOverwritten ? operands.slice(0, -1) : operands;
  const inputs = sources.map((operand) => read(machine, operand, size, statement)).reverse();
  const [left = number(0), right = number(1)] = inputs;
  const name = ARITHMETIC[stem];
  if (name && (!name.startsWith("shift") || right.kind === "number")) return operation(name, left, right);
  if (stem === "sar" && size < 8 && right.kind === "number")
    return operation("shiftRight", signExtended(left, size), right);
  if (stem === "neg") return operation("subtract", number(0), left);
  if (stem === "not") return operation("xor", left, number(-1));
  return operation(
    `${mnemonic}.`,
    ...inputs,
    ...(/^(set|cmov)/.test(mnemonic) ? [machine.peek("flags")] : []),
  );
}

function execute(machine: Machine, statement: Statement): void {
  if (/^(lock|data16)$/.test(statement.mnemonic)) {
    const [mnemonic = "", first = ""] = (statement.operands[0] ?? "").split(/\s+/);
    execute(machine, { ...statement, mnemonic, operands: [first, ...statement.operands.slice(1)] });
    return;
  }
  if (executeImplicit(machine, statement)) return;
  const { mnemonic, operands } = statement;
  const size = sizeOf(statement);
  const value = calculate(machine, statement, size);
  const [first = "", target] = [operands[0], operands.at(-1)];
  if (/^(cmp[bwlq]|test|v?u?comis|bt[wlq]?$|prefetch)/.test(mnemonic))
    machine.set("flags", operation("compare", value));
  else if (/^f(?!i?st|nst)/.test(mnemonic)) return;
  else if (target !== undefined) write(machine, target, size, value, statement);
  if (/^(xchg|xadd)/.test(mnemonic)) write(machine, first, size, value, statement);
  if (mnemonic.startsWith("cmpxchg")) machine.clobber("rax");
}

function successorsOf({ mnemonic, operands, cases }: Statement): Successors {
  const [target = ""] = operands;
  if (/^retq?$/.test(mnemonic) || target === "ret") return { fallsThrough: false, returns: true };
  if (mnemonic === "notrack" || (mnemonic.startsWith("jmp") && target.startsWith("*"))) {
    if (cases.length === 0) throw new Unreadable("uses a computed goto");
    return { fallsThrough: false, labels: cases };
  }
  if (mnemonic.startsWith("j")) return { fallsThrough: !mnemonic.startsWith("jmp"), labels: [target] };
  return { fallsThrough: mnemonic !== "ud2" };
}

export const X86_64: InstructionSet = {
  wordSize: 8,
  stackPointer: "rsp",
  preserved: PRESERVED,
  argumentRegisters: ["rdi", "rsi", "rdx", "rcx", "r8", "r9", "xmm0", "xmm1"],
  resultRegister: "rax",
  linkRegister: "rip",
  enter(machine: Machine): void {
    machine.set("rsp", frame(0));
    push(machine, entry("rip"));
  },
  successorsOf,
  execute,
};
