// A changed constant or a renamed variable is a new one, so a pointer that was kept would go on showing the old value.
// The process can search for such pointers, but has to stop its threads for that, so it does only where there may be one.
import { bareOf, layersToElement, partsOf, pointeeOf, sibling, spell, type Type } from "../../types/type.ts";
import { type Definition, isMadeUp, isVariable, type Program, typeOf } from "../program.ts";
import { startUpFunctions } from "./start-up.ts";

/** Those of `candidates` that something lasting may point at. */
export function lastingPointees(program: Program, candidates: readonly Definition[]): Definition[] {
  if (candidates.length === 0) return [];
  const usedBy = ({ piece }: Definition): Definition[] => program.usedBy(piece);
  const named = new Set([
    ...program.definitions.filter(isVariable).flatMap(usedBy),
    ...[...startUpFunctions(program)].flatMap(usedBy).filter((used) => !isMadeUp(used)),
  ]);
  for (const { kind, piece } of named) {
    if (kind === "constant") for (const further of program.usedBy(piece)) named.add(further);
  }
  const pointedAt = typesPointedAt(program);
  return candidates.filter((candidate) => {
    const type = typeOf(candidate);
    if (!type) return named.has(candidate);
    const structs = partsAsTypes(type).filter(isStruct);
    return named.has(candidate) || [type, ...structs].flatMap(namesOf).some((name) => pointedAt.has(name));
  });
}

/** Locals and casts count, since they are how a pointer comes back from a `void*` context. */
function typesPointedAt({ definitions, units }: Program): Set<string> {
  const declared = [
    ...definitions.filter(isVariable).flatMap((variable) => typeOf(variable) ?? []),
    ...definitions.flatMap(({ unit: { types }, frame }) => {
      return (frame?.locals ?? []).map(({ type }) => ({ types, index: type }));
    }),
  ];
  const structs = units.flatMap(({ types }) => {
    return types.flatMap((data, index) => ("members" in data ? { types, index } : []));
  });
  const pointeesIn = (type: Type): Type[] => partsAsTypes(type).flatMap((part) => pointeeOf(part) ?? []);
  // The C library's own structs point at all kinds of numbers.
  const pointees = [...declared.flatMap(pointeesIn), ...structs.flatMap(pointeesIn).filter(isStruct)];
  const names = new Set([...pointees.flatMap(namesOf), ...units.flatMap(({ pointedAt = [] }) => pointedAt)]);
  names.delete("char");
  return names;
}

function partsAsTypes(type: Type): Type[] {
  return Array.from(partsOf(type), (index) => sibling(type, index));
}

function isStruct(type: Type): boolean {
  return layersToElement(type).some((layer) => "members" in bareOf(layer));
}

function namesOf(type: Type): string[] {
  return layersToElement(type).map(spell);
}
