import type { ApiFunction, ApiType } from "../../model/api/types.ts";
import { itemsOf, type Value, type Values } from "../ipc/scalars.ts";
import type { Slot } from "./types.ts";
import { answerSlots } from "./values.ts";

/** A function that moves through a list. Every list is empty, or a loop over it would never end. */
const STEP = /(?:First|Next|Prev|Previous|^first|^next|HasMore)(?![a-z])/;
const ASKS_FOR_END = /(?:Is(?:Empty|Done|End|Last)|AtEnd|Eof|EOF)(?![a-z])/;
const LAST_ITEM = /(?:^|_)(?:MAX|NONE|END|INVALID|UNKNOWN)$/;

/** The answer of a server that has nothing to say, and with which nothing goes wrong. */
export class Automatic {
  constructor(private readonly newReference: () => number) {}

  /** `given`, and plausible values for all that it leaves out. A call that fails gives no references. */
  answer(declared: ApiFunction, given: Values | undefined): Values {
    const slots = answerSlots(declared);
    const isAtEnd = given === undefined && declared.role === "plain" && STEP.test(declared.name);
    const [result] = declared.result ? slots : [];
    const known = { ...(result && this.result(declared, result, isAtEnd)), ...given };
    return this.complete(slots, known, isAtEnd || hasFailed(declared, known));
  }

  complete(slots: readonly Slot[], given: Values, isNull = false): Values {
    return Object.fromEntries(
      slots.map(({ name, type, bound }): [string, Value] => {
        const value = Object.hasOwn(given, name) ? given[name] : undefined;
        if (bound === undefined) return [name, this.item(type, value, isNull)];
        if (type.name === "string") return [name, value ?? ""];
        return [name, ((value ?? []) as Value[]).map((item) => this.item(type, item, isNull))];
      }),
    );
  }

  private result(declared: ApiFunction, { name, type }: Slot, isAtEnd: boolean): Values {
    if (type.name === "bool") return { [name]: ASKS_FOR_END.test(declared.name) };
    if (!isAtEnd) return {};
    if (type.name === "le_result_t") return { [name]: "LE_NOT_FOUND" };
    const last = type.kind === "enum" ? type.items.findLast((item) => LAST_ITEM.test(item.name)) : undefined;
    return last ? { [name]: last.name } : {};
  }

  private item(type: ApiType, given: Value | undefined, isNull: boolean): Value {
    if (type.kind === "struct") return this.complete(type.members, (given ?? {}) as Values, isNull);
    if (given !== undefined) return given;
    if (type.kind === "reference") return isNull ? 0 : this.newReference();
    if (type.name === "file") return isNull ? 0 : [];
    if (type.kind === "bitmask") return [];
    if (type.name === "bool") return false;
    const items = itemsOf(type) ?? [];
    return (items.find(({ value }) => value === 0n) ?? items[0])?.name ?? 0;
  }
}

export function hasFailed(declared: ApiFunction, answer: Values): boolean {
  const result = answer[answerSlots(declared)[0]?.name ?? ""];
  if (declared.result?.kind === "reference") return result === 0;
  return declared.result?.name === "le_result_t" && ![undefined, "LE_OK", 0].includes(result as string);
}
