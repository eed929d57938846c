// A variable can be converted, since the patch knows where it is. What the heap holds cannot be found.
import { groupedBy } from "../../../text/order.ts";
import { lostEnumerator } from "../../types/layout.ts";
import {
  bareOf,
  dataOf,
  layersToElement,
  nameOf,
  partsOf,
  sibling,
  spell,
  type Type,
  unwrapped,
} from "../../types/type.ts";
import { type Finding, type Place, refusal } from "../findings.ts";
import { placeOf, titleOf, type Unit } from "../program.ts";
import type { ChangedType } from "./changed-types.ts";

/** Something that the source declares with a type. */
interface Declaration {
  readonly name: string;
  readonly type: Type;
  readonly place: Place;
  readonly isVariable: boolean;
}

/** `changes` are those that no transformer sees to. One refusal for each type, however many files use it. */
export function refuseHeldTypes(changes: readonly ChangedType[]): Finding[] {
  return [...groupedBy(changes, titleOfType).values()].flatMap((inEachFile) => {
    const holders = inEachFile.flatMap(holdersOf);
    const refusals = [
      ...inEachFile.map(refusePointedAt),
      ...inEachFile.map((change) => refuseEnum(change, holders)),
      ...(holders.length === 0 ? inEachFile.map(refuseUnplaced) : []),
    ].flatMap((found) => found ?? []);
    return refusals.find(({ line }) => line !== undefined) ?? refusals[0] ?? [];
  });
}

/** As HCU_TRANSFORM_TYPE takes it. */
export function wordFor(name: string): string {
  return name.replace(/^\w+ /, "");
}

function titleOfType({ names, old }: ChangedType): string {
  const bare = bareOf(old);
  const nameless = bare.kind === "enum" ? `the enum of ${bare.values[0]?.name}` : spell(old);
  return names.find((name) => !name.includes(" ")) ?? names[0] ?? nameless;
}

function transformHint(change: ChangedType): string[] {
  if (change.names.length === 0) return [];
  const macro = `HCU_TRANSFORM_TYPE(${wordFor(titleOfType(change))}) { ... }`;
  return [`convert such values in a new ${macro}, which may be empty if none outlives a call`];
}

function refusePointedAt(change: ChangedType): Finding | undefined {
  const leadsToIt = (type: Type): boolean => {
    const data = dataOf(type);
    if (data.kind !== "pointer") return false;
    return layersToElement(sibling(type, data.target)).some((layer) =>
      change.names.includes(nameOf(layer) ?? ""),
    );
  };

  const { unit } = change;

  const hasPointer = unit.types.some((_, index) => leadsToIt({ types: unit.types, index }));
  const isCast = change.names.some((name) => unit.pointedAt?.includes(name));
  if (!hasPointer && !isCast) return undefined;
  const holder = declarationsOf(unit).find(({ type }) => {
    return [...partsOf(type)].some((index) => leadsToIt(sibling(type, index)));
  });
  const evidence = holder ? `'${holder.name}' holds a pointer to one` : "this file has pointers to it";
  const message = `'${titleOfType(change)}' changes, and pointers or the heap may hold the old layout: ${evidence}`;
  return refusal("live-pointed-type", message, holder?.place ?? placeOf(unit), ...transformHint(change));
}

/** Its values may be kept in any integer, unless a variable shows where they are. */
function refuseEnum(change: ChangedType, holders: readonly Declaration[]): Finding | undefined {
  const [old, next] = [bareOf(change.old), bareOf(change.next)];
  if (old.kind !== "enum" || next.kind !== "enum") return undefined;

  if (holders.some(({ isVariable }) => isVariable)) return undefined;
  const oldValues = new Map(old.values.map(({ name, value }) => [value, name]));
  const isRenumbered = next.values.some(({ name, value }) => {
    const isUnchanged = old.values.some((each) => each.name === name && each.value === value);
    return !isUnchanged && oldValues.has(value);
  });
  // As in `enum { BATCH = 10 }`: a way to write constants.
  if (change.names.length === 0 && holders.length === 0 && !isRenumbered) return undefined;
  const name = lostEnumerator(old, next);
  const what = name === undefined ? "its size changes" : `${name} changes its value or goes`;
  return refusal(
    "live-enum-changed",
    `'${titleOfType(change)}' changes, and the process may hold its old values: ${what}`,
    holders[0]?.place ?? placeOf(change.unit),
    "keep the old names and values, and add new ones at the end",
    ...transformHint(change),
  );
}

/** The compiler lists no pointer type for a cast, but it lists the type that is cast to. */
function refuseUnplaced(change: ChangedType): Finding | undefined {
  const { kind } = bareOf(change.old);
  if (kind !== "struct" && kind !== "union") return undefined;
  const { types } = change.unit;
  const { index } = unwrapped(change.old);
  const isMember = types.some((data, outer) => {
    return "members" in data && outer !== index && partsOf({ types, index: outer }).has(index);
  });
  if (isMember) return undefined;
  const message = `'${titleOfType(change)}' changes, and no variable has that type, so the heap may hold the old layout`;
  return refusal("live-pointed-type", message, placeOf(change.unit), ...transformHint(change));
}

/** What has a value of the type inside it. */
function holdersOf({ unit, old }: ChangedType): Declaration[] {
  const { index } = unwrapped(old);
  return declarationsOf(unit).filter(({ type }) => partsOf(type).has(index));
}

/** Variables, constants, parameters and locals. */
function declarationsOf({ definitions, types }: Unit): Declaration[] {
  return definitions.flatMap((definition): Declaration[] => {
    const { kind, type, frame } = definition;
    const place = placeOf(definition);
    if (type === undefined) return [];
    if (kind !== "function") {
      return [
        { name: titleOf(definition), type: { types, index: type }, place, isVariable: kind !== "constant" },
      ];
    }
    return (frame?.locals ?? []).map(({ name, type: index, line }) => {
      return { name, type: { types, index }, place: { ...place, line }, isVariable: false };
    });
  });
}
