import { isValidInteger, OLD_OPERATORS } from "../../syntax/api/scan.ts";
import type { DefineNode, EnumNode, Expression } from "../../syntax/api/tree.ts";
import type { Located } from "../../text/diagnostic.ts";
import { byPrecedence } from "./legato16.ts";
import type { Scope } from "./scope.ts";
import type { Definition, EnumItem } from "./types.ts";

const MOST_BITS = 128;

interface Integer {
  readonly value: bigint;
  readonly isWide: boolean;
}

export function resolveDefinition(node: DefineNode, scope: Scope): Definition | undefined {
  const result =
    node.value.kind === "text"
      ? { value: decodeText(node.value.value.slice(1, -1)), isWide: false }
      : evaluate(node.value, scope);
  return result && { kind: "define", name: node.name.value, span: node.name.span, doc: node.doc, ...result };
}

/** Absent if it has a mistake, which has then been reported. */
export function evaluate(expression: Expression, scope: Scope): Integer | undefined {
  if (expression.kind === "chain") {
    const { first, steps } = byPrecedence(expression);
    let result = evaluate(first, scope);
    for (const { operator, operand } of steps) {
      const right = evaluate(operand, scope);
      result = result && right && apply(result, operator, right, scope);
    }
    return result;
  }
  if (expression.kind === "number") return literal(expression.value);
  const value = scope.findDefinition(expression)?.value;
  if (typeof value !== "string") return value === undefined ? undefined : integer(value);
  if (/^[+-]?\d{1,38}$/.test(value)) return integer(BigInt(value));
  return scope.fail("invalid-value", `'${expression.value}' is text, not a number`, expression.span);
}

function integer(value: bigint, isWide = false): Integer {
  return { value, isWide: isWide || BigInt.asIntN(64, value) !== value };
}

/** The lexer has reported a number that is not valid. */
function literal(text: string): Integer | undefined {
  const digits = text.replace(/^[+-]/, "");
  if (!isValidInteger(digits)) return undefined;
  const magnitude = integer(BigInt(digits));
  return text.startsWith("-") ? { ...magnitude, value: -magnitude.value } : magnitude;
}

function apply(left: Integer, operator: Located<string>, right: Integer, scope: Scope): Integer | undefined {
  if (OLD_OPERATORS.has(operator.value) && scope.release !== "16.10") {
    const notes = [{ message: "a DEFINE can use only + - * / and parentheses" }];
    return scope.fail("syntax-error", `only Legato 16.10 has '${operator.value}'`, operator.span, { notes });
  }
  if (["/", "%"].includes(operator.value) && right.value === 0n) {
    return scope.fail("invalid-value", "division by zero", operator.span);
  }
  if (["<<", ">>"].includes(operator.value) && (right.value < 0 || right.value > MOST_BITS)) {
    return scope.fail("invalid-value", `a shift must be of 0 to ${MOST_BITS} bits`, operator.span);
  }
  const value = calculate(left.value, operator.value, right.value);
  if (BigInt.asIntN(MOST_BITS, value) === value) return integer(value, left.isWide || right.isWide);
  return scope.fail("limit-exceeded", `the result does not fit in ${MOST_BITS} bits`, operator.span);
}

function calculate(left: bigint, operator: string, right: bigint): bigint {
  if (operator === "+") return left + right;
  if (operator === "-") return left - right;
  if (operator === "*") return left * right;
  if (operator === "<<") return left << right;
  if (operator === ">>") return left >> right;
  if (operator === "&") return left & right;
  if (operator === "^") return left ^ right;
  if (operator === "|") return left | right;
  if (operator === "%") return left - calculate(left, "/", right) * right;
  // Division rounds down, not towards zero.
  const isRoundedUp = left % right !== 0n && left < 0n !== right < 0n;
  return left / right - (isRoundedUp ? 1n : 0n);
}

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\n": "",
};

/** To bytes, one in each character. A backslash that starts no escape stays. */
function decodeText(text: string): string {
  const bytes = Buffer.from(text.replaceAll("\r\n", "\n")).toString("latin1");
  return bytes.replace(/\\(?:x([\da-fA-F]{2})|([0-7]{1,3})|([abfnrtv\n\\'"]))/g, (_, hex, octal, letter) => {
    if (letter) return ESCAPES[letter] ?? letter;
    return String.fromCharCode(hex ? Number.parseInt(hex, 16) : Number.parseInt(octal, 8) & 0xff);
  });
}

export function resolveItems({ kind, items: nodes }: EnumNode, scope: Scope): EnumItem[] {
  const isBitmask = kind === "BITMASK";
  // 16.10 takes whatever values a C enum takes.
  const isStrict = scope.release !== "16.10";
  const items: EnumItem[] = [];
  const byValue = new Map<bigint, EnumItem>();
  let next: bigint | undefined = isBitmask ? 1n : 0n;
  for (const node of nodes) {
    const { value: name, span } = node.name;
    const value: bigint | undefined = node.value ? literal(node.value.value)?.value : next;
    // Items that count on from a bad one are left out, not reported too.
    next = undefined;
    if (value === undefined) continue;
    const first = isStrict ? byValue.get(value) : undefined;
    if (value >= 1n << 64n || value < -(1n << 63n)) {
      scope.fail("invalid-value", `the value of '${name}' does not fit in 64 bits`, span);
    } else if (isBitmask && isStrict && (value & (value - 1n)) !== 0n) {
      scope.fail("invalid-value", `'${name}' is in a BITMASK, so it must be 0 or a power of two`, span);
    } else if (first) {
      const notes = [{ message: `'${first.name}' is ${value} too`, span: first.span }];
      scope.fail("duplicate-value", `'${name}' has the same value as '${first.name}'`, span, { notes });
    } else {
      const item = { name, span, doc: node.doc, value };
      items.push(item);
      byValue.set(value, item);
      next = isBitmask ? value * 2n || 1n : value + 1n;
    }
  }
  return items;
}
