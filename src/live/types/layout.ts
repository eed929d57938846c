import type { Member, TypeIndex } from "../../elf/dwarf/types.ts";
import { type BareType, bareOf, layersOf, nameOf, sibling, type Type } from "./type.ts";

type Enum = Extract<BareType, { kind: "enum" }>;

/**
 * Whether a value of `old` means the same as a value of `next`, bit for bit. An enum may gain values. Pointers to
 * types of one name are alike even if that type changed: what pointers hold is a question of its own.
 */
export function isSameLayout(old: Type, next: Type): boolean {
  return new Comparison(false).areSame(old, next);
}

/** Whether `copy`, which a user wrote beside the changed type, can read a value of `old`. */
export function isCopyOfLayout(old: Type, copy: Type): boolean {
  return new Comparison(true).areSame(old, copy);
}

/** The first of the old names that is gone, or has another number. */
export function lostEnumerator(old: Enum, next: Enum): string | undefined {
  const values = new Map(next.values.map(({ name, value }) => [name, value]));
  return old.values.find(({ name, value }) => values.get(name) !== value)?.name;
}

class Comparison {
  /** A copy cannot repeat the names of an enum, and need not say what its pointers lead to. */
  readonly #isLenient: boolean;
  /** The pairs of pointed-at types that are taken to be alike, so that a list's type does not lead round for ever. */
  readonly #assumed = new Set<string>();

  constructor(isLenient: boolean) {
    this.#isLenient = isLenient;
  }

  areSame(oldType: Type, nextType: Type): boolean {
    const [old, next] = [bareOf(oldType), bareOf(nextType)];
    const areSame = (left: TypeIndex, right: TypeIndex | undefined): boolean =>
      right !== undefined && this.areSame(sibling(oldType, left), sibling(nextType, right));
    if (this.#isLenient && old.kind === "enum") return isInteger(next) && next.size === old.size;
    switch (old.kind) {
      case "void":
        return next.kind === "void";
      case "base":
        return next.kind === "base" && old.size === next.size && old.encoding === next.encoding;
      case "enum":
        return next.kind === "enum" && old.size === next.size && lostEnumerator(old, next) === undefined;
      case "pointer":
        return (
          next.kind === "pointer" &&
          (this.#isLenient || this.#pointAlike(sibling(oldType, old.target), sibling(nextType, next.target)))
        );
      case "array":
        return next.kind === "array" && old.count === next.count && areSame(old.element, next.element);
      case "function":
        return (
          next.kind === "function" &&
          old.isVariadic === next.isVariadic &&
          old.parameters.length === next.parameters.length &&
          areSame(old.result, next.result) &&
          old.parameters.every((parameter, at) => areSame(parameter, next.parameters[at]))
        );
      case "unknown":
        return next.kind === "unknown" && old.name === next.name && old.size === next.size;
      default:
        return (
          next.kind === old.kind &&
          old.size === next.size &&
          old.members.length === next.members.length &&
          old.members.every((member, at) => {
            return isSamePlace(member, next.members[at]) && areSame(member.type, next.members[at]?.type);
          })
        );
    }
  }

  #pointAlike(old: Type, next: Type): boolean {
    const oldNames = layersOf(old).flatMap((layer) => nameOf(layer) ?? []);
    if (layersOf(next).some((layer) => oldNames.includes(nameOf(layer) ?? ""))) return true;
    const pair = `${old.index} ${next.index}`;
    if (this.#assumed.has(pair)) return true;
    this.#assumed.add(pair);
    return this.areSame(old, next);
  }
}

function isInteger(type: BareType): type is Extract<BareType, { kind: "enum" | "base" }> {
  return type.kind === "enum" || (type.kind === "base" && /signed$/.test(type.encoding));
}

function isSamePlace(old: Member, next: Member | undefined): boolean {
  return (
    old.name === next?.name &&
    old.offset === next.offset &&
    old.bits?.offset === next.bits?.offset &&
    old.bits?.size === next.bits?.size
  );
}
