// The operands of ARM and Thumb instructions. A floating-point register counts as the 32-bit ones that it is made of.
import type { Statement } from "../listing.ts";
import { type Machine, plainName } from "./machine.ts";
import {
  code,
  linked,
  load,
  number,
  operation,
  plus,
  signExtended,
  unknown,
  type Value,
  zeroExtended,
} from "./values.ts";

const ALIASES: Readonly<Record<string, string>> = { sb: "r9", sl: "r10", fp: "r11", ip: "r12" };
const WORDS_IN: Readonly<Record<string, number>> = { s: 1, d: 2, q: 4 };

/** Those of a register, a range or a list. Any other operand has none. */
export function wordsOf(operand: string): string[] {
  if (operand.startsWith("{")) return operand.slice(1, -1).split(/,\s*/).flatMap(wordsOf);
  const [, bank = "", first, last = first] =
    /^([rsdq])(\d+)(?:-[rsdq](\d+))?$/.exec(ALIASES[operand] ?? operand) ?? [];
  if (first === undefined) return /^(sp|lr|pc)$/.test(operand) ? [operand] : [];
  const width = WORDS_IN[bank] ?? 1;
  const length = (Number(last) - Number(first) + 1) * width;
  return Array.from({ length }, (_, index) => `${bank === "r" ? "r" : "s"}${Number(first) * width + index}`);
}

export function asWord(value: Value): Value {
  return value.kind === "number" ? signExtended(value, 4) : value;
}

export function shifted(value: Value, kind: string, amount: Value): Value {
  if (amount.kind !== "number") return operation(kind, value, amount);
  if (kind === "lsl" || kind === "asl") return operation("shiftLeft", value, amount);
  if (kind === "lsr") return operation("shiftRight", zeroExtended(value, 4), amount);
  return kind === "asr"
    ? operation("shiftRight", signExtended(value, 4), amount)
    : operation(kind, value, amount);
}

/** The values of registers and numbers. A shift is applied to the operand before it. */
export function valuesOf(machine: Machine, operands: readonly string[], statement: Statement): Value[] {
  const values: Value[] = [];
  for (const operand of operands) {
    const [, kind, amount = ""] = /^(lsl|asl|lsr|asr|ror) (.*)$/.exec(operand) ?? [];
    const registers = wordsOf(operand.replace(/^[-+]/, ""));
    if (kind)
      values.push(
        shifted(values.pop() ?? number(0), kind, valuesOf(machine, [amount], statement)[0] ?? number(0)),
      );
    else if (operand === "pc") values.push(programCounter(machine, statement));
    else if (registers.length > 0) values.push(...registers.map((register) => machine.get(register)));
    else values.push(/^#?-?(\d+|0x[\da-f]+)$/.test(operand) ? numberOf(operand) : linked(operand));
  }
  return values;
}

function numberOf(text: string): Value {
  const magnitude = BigInt(text.replace(/^#?-?/, ""));
  return asWord(number(text.includes("-") ? -magnitude : magnitude));
}

/** Thumb reads it with a 2-byte instruction and finds it 4 ahead; ARM with a 4-byte one, and 8 ahead. */
function programCounter(machine: Machine, statement: Statement): Value {
  return code(statement.end + (machine.surroundings.isThumb ? 2 : 4));
}

/** An address is made of a word from the literal pool, and the program counter or the address of the GOT. */
export function sum(left: Value, right: Value): Value {
  const [symbol, other] = right.kind === "linked" ? [right, left] : [left, right];
  const otherFormula = other.kind === "linked" ? other.formula : other.kind === "code" ? other : undefined;
  if (symbol.kind !== "linked" || !symbol.formula || !otherFormula) return operation("add", left, right);
  const name = symbol.name === "_GLOBAL_OFFSET_TABLE_" && other.kind === "linked" ? other.name : symbol.name;
  return linked(name.replace(/-\(\.LPIC.*/, ""), operation("add", symbol.formula, otherFormula));
}

/** Gives the address of `[base, offset]`, `[base], offset` or a label, and updates the base if the operands say so. */
export function addressOf(machine: Machine, operands: readonly string[], statement: Statement): Value {
  const [first = "", ...after] = operands;
  const inside = /^\[(.*)\]!?$/.exec(first)?.[1];
  if (inside === undefined) return labelAddress(machine, first);
  const [baseName = "", ...offsets] = [...inside.replace(/\s*:\d+$/, "").split(/,\s*/), ...after];
  const [base = number(0), offset = number(0)] = valuesOf(machine, [baseName, ...offsets], statement);
  const moved = offsets[0]?.startsWith("-") ? operation("subtract", base, offset) : sum(base, offset);
  if (first.endsWith("!") || after.length > 0) moveBase(machine, baseName, moved);
  return after.length > 0 ? base : moved;
}

export function moveBase(machine: Machine, operand: string, address: Value): void {
  for (const register of wordsOf(operand)) {
    machine.set(register, address);
    // It is no argument of a later call.
    machine.get(register);
  }
}

export function labelAddress(machine: Machine, operand: string): Value {
  const [label = "", offset = "0"] = operand.split("+");
  const { labels, statements } = machine.surroundings;
  const statement = statements[labels.get(label) ?? -1];
  return statement?.mnemonic === ".word" ? plus(code(statement.end - 4), Number(offset)) : unknown(operand);
}

export function loadWord(machine: Machine, address: Value): Value {
  if (address.kind === "linked" && address.name.endsWith("(GOT)") && address.formula) {
    return linked(plainName(address.name), operation("linkedWord", address.formula));
  }
  const { statements } = machine.surroundings;
  const word = address.kind === "code" && statements.find((it) => it.end === address.offset + 4)?.operands[0];
  if (!word) return machine.load(address, 4);
  return /^-?\d+$/.test(word) ? numberOf(word) : linked(word, load(address, 4));
}
