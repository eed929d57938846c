import type { ApiType } from "../../model/api/types.ts";
import type { Value, Values } from "../ipc/scalars.ts";
import type { Slot } from "./types.ts";

const MOST_ITEMS = 32;
const MOST_CHARACTERS = 300;

/** What JSON can carry exactly: a large integer, an infinity and NaN become text. */
export function forJson<T>(value: T): T {
  const text = JSON.stringify(value, (_name, item) => {
    return typeof item === "bigint" || (typeof item === "number" && !Number.isFinite(item))
      ? `${item}`
      : item;
  });
  return text === undefined ? value : JSON.parse(text);
}

/** Any value, in one short line. */
export function printValue(value: unknown): string {
  if (typeof value === "function") return "a function";
  const text =
    typeof value === "object" || typeof value === "string" ? JSON.stringify(forJson(value)) : String(value);
  return text.length > MOST_CHARACTERS ? `${text.slice(0, MOST_CHARACTERS)}...` : text;
}

/** Such as `mode: FAST, label: "hall"`. */
export function printValues(slots: readonly Slot[], values: Values): string {
  return slots.map((slot) => `${slot.name}: ${printSlot(slot, values[slot.name] ?? 0)}`).join(", ");
}

export function printSlot({ type, bound }: Slot, value: Value): string {
  if (bound === undefined || !Array.isArray(value)) return printItem(type, value);
  const items = value.slice(0, MOST_ITEMS).map((item) => printItem(type, item));
  return `[${items.join(", ")}${value.length > MOST_ITEMS ? `, and ${value.length - MOST_ITEMS} more` : ""}]`;
}

function printItem(type: ApiType, value: Value): string {
  if (type.kind === "struct") return `{${printValues(type.members, value as Values)}}`;
  if (type.kind === "handler" || type.name === "file")
    return `<${type.kind === "handler" ? "handler" : "file"}>`;
  if (type.kind === "reference") return value === 0 ? "NULL" : `0x${Number(value).toString(16)}`;
  if (type.kind === "bitmask") return [value].flat().join("|") || "0";
  return type.name === "string" ? printValue(value) : String(value);
}
