import type { ConfigNode } from "../../config/tree.ts";
import { fail } from "../../text/diagnostic.ts";
import { floatNode, typeOf } from "./nodes.ts";

// Nodes as a user types and reads them.

export const VALUE_TYPES = ["string", "int", "float", "bool"] as const;
export type ValueType = (typeof VALUE_TYPES)[number];

export type PlainValue = string | number | boolean | null | { readonly [name: string]: PlainValue };

const MAX_STRING_BYTES = 511;

export function nodeFromWord(word: string, type: ValueType): ConfigNode {
  const refuse = (rule: string): never => fail("bad-config-value", `'${word}' is no ${type}`, rule);
  const value = word.trim() === "" ? Number.NaN : Number(word);
  switch (type) {
    case "string":
      if (Buffer.byteLength(word) > MAX_STRING_BYTES)
        refuse(`a string has at most ${MAX_STRING_BYTES} bytes`);
      return { type, value: word };
    case "int":
      return value === (value | 0)
        ? { type, value }
        : refuse("an int is a whole number of 32 bits, with a sign");
    case "float":
      return Number.isFinite(value) ? floatNode(value) : refuse("a float is a number such as 2.5 or 1e3");
    case "bool":
      if (!/^(true|false|on|off)$/.test(word)) refuse("a bool is true, false, on or off");
      return { type, value: word === "true" || word === "on" };
  }
}

/** An empty node is null. */
export function plainValueOf(node: ConfigNode | undefined): PlainValue {
  if (!node || node.type === "empty" || typeOf(node) === "empty") return null;
  if (node.type !== "stem") return node.value;
  return Object.fromEntries(Array.from(node.children, ([name, child]) => [name, plainValueOf(child)]));
}
