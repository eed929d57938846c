// The ARM and Thumb-2 instructions that gcc writes at -O0. One that is not known here makes an unknown value of its other
// operands, and puts it in the first.
import type { Statement } from "../listing.ts";
import {
  addressOf,
  asWord,
  labelAddress,
  loadWord,
  moveBase,
  shifted,
  sum,
  valuesOf,
  wordsOf,
} from "./arm-operands.ts";
import { type InstructionSet, type Machine, plainName, type Successors, Unreadable } from "./machine.ts";
import { frame, number, operation, plus, signExtended, type Value, zeroExtended } from "./values.ts";

const CONDITION = "eq|ne|cs|hs|cc|lo|mi|pl|vs|vc|hi|ls|ge|lt|gt|le";
const STEMS = [
  "blx|bl|bx|b|adr|addw|subw|movw|movt|mov|mvn|add|sub|rsb|neg|mul|mla|mls|and|orr|eor|bic|lsl|asl|lsr|asr",
  "[su]xt[bh]|cmp|cmn|tst|teq|push|pop|(?:ldr|str)(?:s?[bh]|d)?|(?:ldm|stm)(?:ia|ib|da|db|fd)?|vmov|vldr|vstr",
].join("|");
/** Older compilers put the condition before the `s` that sets the flags. */
const MNEMONIC = new RegExp(`^(${STEMS})(?:(${CONDITION})s?|s?(${CONDITION})?)$`);

/** VFP's names before the unified syntax, which gcc 4.9 writes. */
const OLD_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^fld[sd]$/, "vldr"],
  [/^fst[sd]$/, "vstr"],
  [/^fstmfdd$/, "vstmdb"],
  [/^fldmfdd$/, "vldm"],
  [/^(fcpy[sd]|fmsr|fmrs|fmdrr|fmrrd)$/, "vmov"],
];

const ARITHMETIC: Readonly<Record<string, string>> = {
  sub: "subtract",
  subw: "subtract",
  mul: "multiply",
  and: "and",
  orr: "or",
  eor: "xor",
};

interface Instruction extends Statement {
  readonly stem: string;
  readonly isConditional: boolean;
}

function instructionOf(statement: Statement): Instruction {
  const bare = statement.mnemonic.replace(/(?<=.)\..*/, "");
  const name = OLD_NAMES.find(([pattern]) => pattern.test(bare))?.[1] ?? bare;
  // `bls`, `blt`, `ble` and `blo` are branches, though they start like a call.
  if (new RegExp(`^b(${CONDITION})$`).test(name)) return { ...statement, stem: "b", isConditional: true };
  const [, stem = name, before, after] = MNEMONIC.exec(name) ?? [];
  return { ...statement, stem, isConditional: (before ?? after) !== undefined };
}

function assign(machine: Machine, register: string, value: Value, { isConditional }: Instruction): void {
  if (!isConditional) machine.set(register, asWord(value));
  else machine.set(register, operation("if", machine.peek("flags"), value, machine.get(register)));
}

function transfer(
  machine: Machine,
  registers: readonly string[],
  address: Value,
  instruction: Instruction,
): void {
  const isLoad = /^v?(ld|pop)/.test(instruction.stem);
  if (!isLoad && instruction.isConditional)
    throw new Unreadable("stores on a condition, as optimised code does");
  const [, sign, suffix] = /^(?:ld|st)r(s?)([bh])$/.exec(instruction.stem) ?? [];
  const size = suffix === "b" ? 1 : suffix === "h" ? 2 : 4;
  for (const [index, register] of registers.entries()) {
    const place = plus(address, 4 * index);
    if (!isLoad) machine.store(place, size, machine.get(register));
    else if (size === 4) assign(machine, register, loadWord(machine, place), instruction);
    else
      assign(
        machine,
        register,
        (sign ? signExtended : zeroExtended)(machine.load(place, size), size),
        instruction,
      );
  }
}

function executeSingle(machine: Machine, instruction: Instruction): void {
  const { stem, operands } = instruction;
  const count = operands.findIndex((operand) => wordsOf(operand).length === 0);
  const registers = operands.slice(0, count).flatMap(wordsOf);
  if (/^(ld|st)rd$/.test(stem) && count === 1) {
    const next = Number(registers[0]?.slice(1)) + 1;
    registers.push(`r${next}`);
  }
  const [place = ""] = operands.slice(count);
  const address = addressOf(machine, operands.slice(count), instruction);
  if (/^v(ld|st)1$/.test(stem) && place.endsWith("!")) {
    moveBase(machine, /\w+/.exec(place)?.[0] ?? "", plus(address, 4 * registers.length));
  }
  transfer(machine, registers, address, instruction);
}

function executeMultiple(machine: Machine, instruction: Instruction): void {
  const { stem, operands } = instruction;
  const [baseOperand = "", list = ""] = /push|pop/.test(stem) ? ["sp!", ...operands] : operands;
  const baseName = baseOperand.replace("!", "");
  const registers = wordsOf(list);
  const [base = number(0)] = valuesOf(machine, [baseName], instruction);
  const size = 4 * registers.length;
  const descends = /push|db$|da$|^stmfd$/.test(stem);
  const start = plus(base, (descends ? -size : 0) + (/ib$|da$/.test(stem) ? 4 : 0));
  // A register that is pushed only to align the stack holds nothing when it is popped.
  const isPadding = (register: string): boolean =>
    baseOperand === "sp!" && !descends && /^r[0-3]$/.test(register);
  for (const [index, register] of registers.entries()) {
    if (isPadding(register)) machine.clobber(register);
    else transfer(machine, [register], plus(start, 4 * index), instruction);
  }
  if (baseOperand.endsWith("!")) moveBase(machine, baseName, plus(base, descends ? -size : size));
}

/** Between any mix of core and floating-point registers, or from a number. */
function executeFloatMove(machine: Machine, instruction: Instruction): void {
  const { mnemonic, operands } = instruction;
  const words = operands.flatMap(wordsOf);
  const constant = operands.find((operand) => operand.startsWith("#"))?.slice(1);
  const bytes = Buffer.alloc(4 * words.length);
  if (constant === undefined && operands.every((operand) => wordsOf(operand).length > 0)) {
    const values = words.slice(words.length / 2).map((word) => machine.get(word));
    for (const [index, value] of values.entries()) assign(machine, words[index] ?? "", value, instruction);
    return;
  }
  if (mnemonic.endsWith(".f64") && constant) bytes.writeDoubleLE(Number(constant));
  else if (mnemonic.endsWith(".f32") && constant && words.length === 1) bytes.writeFloatLE(Number(constant));
  else if (Number(constant) !== 0) {
    executeUnknown(machine, instruction);
    return;
  }
  for (const [index, word] of words.entries())
    assign(machine, word, number(bytes.readInt32LE(4 * index)), instruction);
}

function executeUnknown(machine: Machine, instruction: Instruction): void {
  const { stem, mnemonic, operands } = instruction;
  const count = /^[su]m(ull|lal)/.test(stem) ? 2 : 1;
  const targets = operands.slice(0, count).flatMap((operand) => wordsOf(operand.replace(/\[\d+\]$/, "")));
  const accumulates = /^(bf[ic]|[su]mlal|vn?ml[as]|vfn?m[as])/.test(stem) || operands[0]?.endsWith("]");
  const inputs = valuesOf(machine, operands.slice(count), instruction);
  if (accumulates) inputs.push(...targets.map((target) => machine.get(target)));
  for (const [index, target] of targets.entries()) {
    assign(machine, target, operation(`${mnemonic} ${index}`, ...inputs), instruction);
  }
}

function calculate(machine: Machine, instruction: Instruction): Value | undefined {
  const { stem, operands } = instruction;
  if (stem === "adr") return labelAddress(machine, operands[1] ?? "");
  const isUnary = /^(mov|movw|mvn|neg|[su]xt[bh])$/.test(stem);
  const hasOwnSources = isUnary || operands.filter((operand) => !operand.includes(" ")).length > 2;
  if (!MNEMONIC.test(stem)) return undefined;
  const [left = number(0), right = number(0), third = number(0)] = valuesOf(
    machine,
    operands.slice(hasOwnSources ? 1 : 0),
    instruction,
  );
  const name = ARITHMETIC[stem];
  if (name) return operation(name, left, right);
  if (stem === "add" || stem === "addw") return sum(left, right);
  if (stem === "mov" || stem === "movw") return left;
  if (stem === "movt")
    return operation("or", zeroExtended(left, 2), operation("shiftLeft", right, number(16)));
  if (stem === "mvn") return operation("xor", left, number(-1));
  if (stem === "neg") return operation("subtract", number(0), left);
  if (stem === "rsb") return operation("subtract", right, left);
  if (stem === "bic") return operation("and", left, operation("xor", right, number(-1)));
  if (stem === "mla") return operation("add", third, operation("multiply", left, right));
  if (stem === "mls") return operation("subtract", third, operation("multiply", left, right));
  if (!isUnary) return shifted(left, stem, right);
  return (stem[0] === "s" ? signExtended : zeroExtended)(left, stem.endsWith("b") ? 1 : 2);
}

function isLocalLabel(operand: string): boolean {
  return /^\.L(BB\d+_)?\d+$/.test(operand);
}

function execute(machine: Machine, statement: Statement): void {
  const instruction = instructionOf(statement);
  const { stem, operands } = instruction;
  const [first = ""] = operands;
  if (/^(b|nop|it[te]*|dmb|pld|udf|vmrs|fmstat|\..*)$/.test(stem) || (stem === "bl" && isLocalLabel(first)))
    return;
  if (/^(ldr|str)ex/.test(stem)) executeExclusive(machine, instruction);
  else if (stem === "bl" || stem === "blx") {
    machine.call(wordsOf(first).length > 0 ? machine.get(wordsOf(first)[0] ?? "") : plainName(first));
    machine.clobber("lr");
  } else if (/^(cmp|cmn|tst|teq|vcmp|fcmp|cbn?z|bx|tb[bh])/.test(stem)) {
    machine.set("flags", operation("compare", ...valuesOf(machine, operands, statement)));
  } else if (/^v?(ldm|stm|push|pop)/.test(stem)) executeMultiple(machine, instruction);
  else if (/^v?(ldr|str)|^v(ld|st)1$/.test(stem)) executeSingle(machine, instruction);
  else if (/^v?(ld|st)/.test(stem)) throw new Unreadable(`uses the instruction ${stem}`);
  else if (stem === "vmov") executeFloatMove(machine, instruction);
  else {
    const value = calculate(machine, instruction);
    if (value) assign(machine, wordsOf(first)[0] ?? "", value, instruction);
    else executeUnknown(machine, instruction);
  }
}

/** What atomic operations are made of. */
function executeExclusive(machine: Machine, instruction: Instruction): void {
  const { stem, operands } = instruction;
  const address = addressOf(machine, operands.slice(-1), instruction);
  const registers = operands.slice(0, -1).flatMap(wordsOf);
  machine.copy(
    address,
    address,
    operation(stem, ...valuesOf(machine, stem[0] === "s" ? operands.slice(1, -1) : [], instruction)),
  );
  machine.clobber(...(stem[0] === "s" ? registers.slice(0, 1) : registers));
}

function successorsOf(statement: Statement): Successors {
  const { stem, operands, cases, isConditional: fallsThrough } = instructionOf(statement);
  const [first = "", second = ""] = operands;
  if (stem === "b" || (stem === "bl" && isLocalLabel(first))) return { fallsThrough, labels: [first] };
  if (/^cbn?z$/.test(stem)) return { fallsThrough: true, labels: [second] };
  const popsPc = /^(pop|ldm)/.test(stem) && wordsOf(operands.at(-1) ?? "").includes("pc");
  const leavesBy = stem === "bx" ? first : first === "pc" ? second : undefined;
  if (popsPc || leavesBy === "lr" || leavesBy === "[sp]") return { fallsThrough, returns: true };
  if (stem === "add" && first === "pc" && second === "pc") return { fallsThrough, entersJumps: true };
  if (leavesBy === undefined && !/^tb[bh]$/.test(stem)) return { fallsThrough: !/^(\.|udf)/.test(stem) };
  if (cases.length === 0) throw new Unreadable("uses a computed goto");
  return { fallsThrough, labels: cases };
}

export const ARM: InstructionSet = {
  wordSize: 4,
  stackPointer: "sp",
  preserved: [...wordsOf("r4-r11"), ...wordsOf("d8-d15")],
  argumentRegisters: [...wordsOf("r0-r3"), ...wordsOf("d0-d1")],
  resultRegister: "r0",
  linkRegister: "lr",
  enter(machine: Machine): void {
    machine.set("sp", frame(0));
  },
  successorsOf,
  execute,
};
