// The steps by which the runtime builds a frame, and those that work out a value. See runtime/live/frames/steps.c.
import type { Extent } from "./flow/machine.ts";
import { isConstantAddress, number, operation, plus, type Value } from "./flow/values.ts";
import type { Temporary } from "./function.ts";

/** In the order of `FramesOperation`. */
export const OPERATIONS = [
  "copy",
  "fill",
  "copyConstant",
  "store",
  "setRegister",
  "number",
  "frameAddress",
  "codeAddress",
  "oldBytes",
  "oldRegister",
  "newBytes",
  "canary",
  "load",
  "gotEntry",
  "zeroExtend",
  "signExtend",
  "add",
  "subtract",
  "multiply",
  "and",
  "or",
  "xor",
  "shiftLeft",
  "shiftRight",
] as const;

export interface Step {
  readonly operation: (typeof OPERATIONS)[number];
  /** In the new frame. */
  readonly offset?: number;
  readonly size?: number;
  readonly value?: number;
}

/** Gives the steps that push a value, if it has a way of its own to get it. `false` forbids the value. */
export type Supply = (value: Value) => Step[] | false | undefined;

/** No more operands than this can wait in the runtime. */
const DEEPEST = 30;

/** The steps that push a value, unless it cannot be worked out. */
export function stepsToPush(value: Value, supply: Supply, depth = 0): Step[] | undefined {
  const supplied = supply(value);
  if (supplied === false || depth > DEEPEST) return undefined;
  if (supplied) return supplied;
  const after = (operands: readonly Value[], step?: Step): Step[] | undefined => {
    const parts = operands.map((operand, index) => stepsToPush(operand, supply, depth + index));
    return parts.every((part) => part !== undefined) ? [...parts.flat(), ...(step ? [step] : [])] : undefined;
  };
  switch (value.kind) {
    case "number":
      return [{ operation: "number", size: lowWord(value.value >> 32n), value: lowWord(value.value) }];
    case "frame":
      return [{ operation: "frameAddress", offset: value.offset }];
    case "code":
      return [{ operation: "codeAddress", offset: value.offset }];
    case "linked":
      return value.formula && after([value.formula]);
    case "load":
      if (!isConstantAddress(value.address) || value.size > 8) return undefined;
      return after([value.address], { operation: "load", size: value.size });
    case "operation": {
      const [first = value, second] = value.operands;
      if (value.name === "linkedWord") return after([first], { operation: "load", size: 4 });
      const name = OPERATIONS.slice(OPERATIONS.indexOf("canary")).find((it) => it === value.name);
      if (name?.endsWith("Extend") && second?.kind === "number") {
        return after([first], { operation: name, size: Number(second.value) });
      }
      return name && after(value.operands, { operation: name });
    }
    default:
      return undefined;
  }
}

function lowWord(value: bigint): number {
  return Number(BigInt.asIntN(32, value));
}

/** The steps that give `piece` what `write` puts there. */
export function stepsToWrite(
  write: Extent & { value: Value },
  piece: Extent,
  supply: Supply,
): Step[] | undefined {
  const { value } = write;
  const { offset, size } = piece;
  const skipped = offset - write.offset;
  const byte =
    value.kind === "operation" && value.name === "fill"
      ? value.operands[0]
      : value.key === "0"
        ? value
        : undefined;
  if (byte?.kind === "number") return [{ operation: "fill", offset, size, value: Number(byte.value & 255n) }];
  if (value.kind === "load" && isConstantAddress(value.address) && value.size >= write.size) {
    const address = stepsToPush(plus(value.address, skipped), supply);
    return address && [...address, { operation: "copyConstant", offset, size }];
  }
  const part = skipped === 0 ? value : operation("shiftRight", value, number(8 * skipped));
  const steps = write.size <= 8 ? stepsToPush(part, supply) : undefined;
  return steps && [...steps, { operation: "store", offset, size }];
}

export function stepToPushOld(temporary: Temporary): Step {
  if ("register" in temporary) return { operation: "oldRegister", value: temporary.register };
  return { operation: "oldBytes", value: temporary.offset, size: temporary.size };
}

export function stepToSet(temporary: Temporary): Step {
  if ("register" in temporary) return { operation: "setRegister", value: temporary.register };
  return { operation: "store", offset: temporary.offset, size: temporary.size };
}
