// Code that ran when the process started does not run again.
import { caution, type Finding } from "../findings.ts";
import { type Definition, isMadeUp, type Program, placeOf, titleOf } from "../program.ts";
import { addressTakers } from "./addresses.ts";
import type { Comparison } from "./fates.ts";
import type { Move } from "./moves.ts";
import { isTransformer, type Transformer } from "./transformers.ts";

export function isComponentInit({ name }: Definition): boolean {
  return /^_\w+_COMPONENT_INIT(?:_ONCE)?$/.test(name);
}

export function startUpFunctions(program: Program): Set<Definition> {
  const lists = program.units.flatMap(({ pieces }) => pieces.filter(({ kind }) => kind === "startup"));
  const constructors = lists
    .filter(({ name }) => !/fini|dtors/.test(name))
    .flatMap((list) => program.usedBy(list))
    .filter((each) => !isMadeUp(each));
  return new Set([...program.definitions.filter(isComponentInit), ...constructors]);
}

/** Which uses set a variable is not known, so any use by start-up code counts. */
export function warnOfUnsetVariables(
  comparison: Comparison,
  moves: readonly Move[],
  transformers: readonly Transformer[],
): Finding[] {
  const { next: program } = comparison;
  const transformed = new Set(transformers.flatMap(({ function: code }) => program.usedBy(code.piece)));
  const fresh = [
    ...program.definitions
      .filter((next) => next.kind === "variable" && comparison.fateOf(next) === "added")
      .map((next) => ({ next, what: `'${titleOf(next)}' is new` })),
    ...moves
      .filter(({ next, conversion }) => conversion.added.length > 0 && next.kind === "variable")
      .map(({ next, conversion }) => ({ next, what: `'${titleOf(next)}${conversion.added[0]}' is new` })),
  ].filter(({ next }) => !transformed.has(next));
  if (fresh.length === 0) return [];

  const startUp = reachedOnlyAtStart(comparison);
  return fresh.flatMap(({ next, what }) => {
    const users = program.definitions.filter(({ piece }) => program.usedBy(piece).includes(next));
    const setter = users.find(
      (user) => startUp.has(user) && (comparison.isEdited(user) || !comparison.partnerOf(user)),
    );
    if (!setter || users.every((user) => startUp.has(user))) return [];
    return caution(
      "live-not-initialised",
      `${what}, and '${titleOf(setter)}' will not run again to set it: it starts with its initial value`,
      placeOf(next),
      "give it an initialiser, or set it where it is first used",
    );
  });
}

/** A destructor is registered when its library is loaded. */
export function warnOfNewDestructors(comparison: Comparison): Finding[] {
  return comparison.next.units
    .flatMap(({ pieces }) => pieces.filter(({ kind, name }) => kind === "startup" && /fini|dtors/.test(name)))
    .flatMap((list) => comparison.next.usedBy(list))
    .filter((next) => !comparison.keepsAddress(next) && !isMadeUp(next))
    .map((next) =>
      caution("live-not-run", `the new destructor '${titleOf(next)}' will not run`, placeOf(next)),
    );
}

/** The start-up functions, and those that only they call. */
export function reachedOnlyAtStart({ next: program }: Comparison): Set<Definition> {
  const found = startUpFunctions(program);
  const takers = addressTakers(program);
  const callers = new Map<Definition, Definition[]>();
  for (const caller of program.definitions.filter((each) => !isTransformer(each))) {
    for (const used of program.usedBy(caller.piece))
      callers.set(used, [...(callers.get(used) ?? []), caller]);
  }
  for (const { piece } of found) {
    for (const used of program.usedBy(piece)) {
      const isCalled = used.kind === "function" && !takers.has(used);
      if (isCalled && callers.get(used)?.every((caller) => found.has(caller))) found.add(used);
    }
  }
  return found;
}
