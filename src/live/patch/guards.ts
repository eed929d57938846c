import { addressTakers } from "./compare/addresses.ts";
import type { Changes } from "./compare/changes.ts";
import type { Comparison } from "./compare/fates.ts";
import { lastingPointees } from "./compare/pointees.ts";
import type { Address } from "./link/image.ts";
import type { Linker } from "./link/linker.ts";
import { type Definition, isMadeUp, type Program, titleOf } from "./program.ts";

export interface Guard {
  readonly name: string;
  readonly start: Address;
  readonly size: number;
}

export interface Guards {
  readonly apply: readonly Guard[];
  readonly revert: readonly Guard[];
}

/** What goes out of use, and would mislead whoever still points at it. The process guards moves by itself. */
export function guardsOf({ comparison, moves }: Changes, linker: Linker): Guards {
  const { old, next } = comparison;
  const replaced = comparison.pairsWith("replaced").filter((pair) => pair.next.kind === "constant");
  const strict = moves.filter(({ mayBePointedAt }) => !mayBePointedAt);
  const retired = old.definitions.filter((each) => comparison.isRetired(each));
  const fresh = next.definitions.filter((each) => !comparison.keepsAddress(each));

  const going = new Set([
    ...lastingPointees(old, [...replaced.map((pair) => pair.old), ...maybeRenamed(comparison)]),
    ...constantsLeadingTo(
      old,
      retired,
      strict.map((move) => move.old),
    ),
    // An earlier version may have handed out the address, and the function would use a variable's old place.
    ...retired.filter(({ kind, isExported }) => kind === "function" && !isExported && moves.length > 0),
  ]);
  const takers = fresh.some(({ kind }) => kind === "function") ? addressTakers(next) : undefined;
  const goingOnRevert = new Set([
    ...lastingPointees(
      next,
      replaced.map((pair) => pair.next),
    ),
    ...constantsLeadingTo(next, fresh, [...strict.map((move) => move.next), ...fresh.filter(isFunction)]),
    ...fresh.filter((each) => takers?.has(each)),
  ]);
  return {
    apply: Array.from(going, (definition) => guard(definition, { kind: "base", definition })),
    revert: Array.from(goingOnRevert, (definition) => guard(definition, linker.copyOf(definition))),
  };
}

/** Variables that go from a file which gains another. A timer's context would still lead to the old one. */
function maybeRenamed(comparison: Comparison): Definition[] {
  const isAlone = (each: Definition): boolean => !comparison.partnerOf(each) && !isMadeUp(each);
  const added = comparison.next.definitions.filter((each) => !isFunction(each) && isAlone(each));
  const gaining = new Set(added.map(({ unit }) => comparison.partnerOfUnit(unit)));
  return comparison.old.definitions.filter(
    (each) => each.kind === "variable" && isAlone(each) && gaining.has(each.unit),
  );
}

/** Those among `candidates` that point at one of `targets`, maybe through each other. */
function constantsLeadingTo(
  program: Program,
  candidates: readonly Definition[],
  targets: readonly Definition[],
): Definition[] {
  const constants = candidates.filter(({ kind }) => kind === "constant");
  const reached = new Set(targets);
  for (const target of reached) {
    for (const constant of constants)
      if (program.usedBy(constant.piece).includes(target)) reached.add(constant);
  }
  return constants.filter((constant) => reached.has(constant));
}

function isFunction({ kind }: Definition): boolean {
  return kind === "function";
}

/** Only the entry of a function: a return address is no pointer to it. */
function guard(definition: Definition, start: Address): Guard {
  return { name: titleOf(definition), start, size: isFunction(definition) ? 1 : definition.size };
}
