import { groupedBy } from "../../../text/order.ts";
import { isSameLayout } from "../../types/layout.ts";
import { bareOf, layersOf, nameOf, pointeeOf, sizeOf, type Type, unwrapped } from "../../types/type.ts";
import type { Unit } from "../program.ts";
import type { Comparison } from "./fates.ts";

/** A type of one old unit that has another layout in the new program. */
export interface ChangedType {
  readonly unit: Unit;
  readonly old: Type;
  readonly next: Type;
  /** Its typedefs and its tag, as `nameOf` gives them. A nameless enum has none. */
  readonly names: readonly string[];
}

interface NamedType {
  readonly name: string;
  readonly type: Type;
}

export function findChangedTypes(comparison: Comparison): ChangedType[] {
  const editedUnits = comparison.old.units.filter((unit) => comparison.partnerOfUnit(unit)?.id !== unit.id);
  if (editedUnits.length === 0) return [];
  const everywhere = byName(comparison.next.units.flatMap(namedTypesOf));
  return editedUnits.flatMap((unit) => {
    const successor = comparison.partnerOfUnit(unit);
    // Two files may each have a type of their own under one name.
    const nearby = byName(successor ? namedTypesOf(successor) : []);
    const renamed = renamedTypesOf(comparison, unit);
    const changes = namedTypesOf(unit).flatMap(({ name, type }) => {
      const candidates = nearby.get(name) ?? everywhere.get(name) ?? renamed.get(name);
      if (!candidates || candidates.some((candidate) => isSameLayout(type, candidate.type))) return [];
      return { name, old: type, next: candidates[0].type };
    });
    return Array.from(groupedBy(changes, identityOf).values(), (group) => {
      const names = group.map(({ name }) => name).filter((name) => !name.startsWith(ENUMERATOR));
      return { unit, old: group[0].old, next: group[0].next, names: [...new Set(names)] };
    });
  });
}

/** An enum also goes by each of its values, since it may have no name, or a new one. */
const ENUMERATOR = "=";

function namedTypesOf({ types }: Unit): NamedType[] {
  return types.flatMap((data, index) => {
    const type = { types, index };
    const name = nameOf(type);
    const own = name !== undefined && sizeOf(type) !== undefined ? [name] : [];
    const values = data.kind === "enum" ? data.values.map((value) => ENUMERATOR + value.name) : [];
    return [...own, ...values].map((each) => ({ name: each, type }));
  });
}

/** A struct and its typedefs are one type. Typedefs of `int` are not. */
function identityOf({ old }: { old: Type }): number {
  return ["struct", "union", "enum"].includes(bareOf(old).kind) ? unwrapped(old).index : old.index;
}

/** By old name: what a local pointer now leads to instead. That finds a type which changes both name and layout. */
function renamedTypesOf(comparison: Comparison, unit: Unit): Map<string, [NamedType, ...NamedType[]]> {
  const pairs = unit.definitions.flatMap((old) => {
    const next = comparison.partnerOf(old);
    return (old.frame?.locals ?? []).flatMap(({ name, type }) => {
      const namesake = next?.frame?.locals.find((local) => local.name === name);
      const before = pointeeOf({ types: unit.types, index: type });
      const after = next && namesake && pointeeOf({ types: next.unit.types, index: namesake.type });
      if (!before || !after || bareOf(before).kind !== "struct" || bareOf(after).kind !== "struct") return [];
      const names = layersOf(before).flatMap((layer) => nameOf(layer) ?? []);
      return sizeOf(after) === undefined ? [] : names.map((each) => ({ name: each, type: after }));
    });
  });
  return byName(pairs);
}

function byName(types: readonly NamedType[]): Map<string, [NamedType, ...NamedType[]]> {
  return groupedBy(types, ({ name }) => name);
}
