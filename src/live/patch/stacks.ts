// Asks for the plans by which active frames are carried over, in both directions.
import { type FunctionChange, type FunctionVersion, type Obstacle, planFrames } from "../frames/plan.ts";
import type { Comparison } from "./compare/fates.ts";
import { caution, type Finding, refusal } from "./findings.ts";
import type { Linker } from "./link/linker.ts";
import { type Definition, placeOf, type Unit } from "./program.ts";
import { referenceTo } from "./references.ts";

export interface StackPlans {
  readonly apply: Buffer;
  readonly revert: Buffer;
  readonly findings: readonly Finding[];
  readonly notes: readonly string[];
}

export function planStacks(comparison: Comparison, linker: Linker, isLazy: boolean): StackPlans {
  const { cpu } = comparison.next;
  const inBase = (symbol: Definition): FunctionVersion<Definition> => {
    return { unit: symbol.unit, symbol, code: referenceTo({ kind: "base", definition: symbol }, linker) };
  };
  const inPatch = (symbol: Definition): FunctionVersion<Definition> => {
    return { unit: symbol.unit, symbol, code: referenceTo(linker.copyOf(symbol), linker) };
  };
  const isPatchable = ({ kind, unit }: Definition): boolean => kind === "function" && !unit.fixed;

  const kept = comparison.pairsWith("kept").flatMap(({ old }) => (isPatchable(old) ? inBase(old) : []));
  const switched = comparison
    .pairsWith("switched")
    .map(({ old, next }) => ({ from: inBase(old), to: inPatch(next) }));
  const retired = comparison.old.definitions.filter((old) => isPatchable(old) && comparison.isRetired(old));
  const added = comparison.next.definitions.filter(
    (next) => isPatchable(next) && !comparison.keepsAddress(next),
  );
  const forward: FunctionChange<Definition>[] = [
    ...switched,
    ...retired.map((old) => ({ from: inBase(old) })),
  ];
  const backward: FunctionChange<Definition>[] = [
    ...switched.map(({ from, to }) => ({ from: to, to: from })),
    ...added.map((next) => ({ from: inPatch(next) })),
  ];

  const imports = new Set([...comparison.old.units, ...comparison.next.units].flatMap(externalsOf));
  const { blob, obstacles, notes } = planFrames({ cpu, kept, imports, changes: forward });
  return {
    apply: blob,
    revert: planFrames({ cpu, kept, imports, changes: backward }).blob,
    findings: obstacles.map((obstacle) => findingOf(obstacle, isLazy)),
    notes,
  };
}

function findingOf({ symbol, line, message, isCertain }: Obstacle<Definition>, isLazy: boolean): Finding {
  const place = { ...placeOf(symbol), line };
  if (!isCertain || isLazy) return caution("live-frame", message, place);
  return refusal("live-frame", message, place, "with --lazy, such a thread goes on in the old version");
}

function externalsOf({ sections }: Unit): string[] {
  const targets = sections.flatMap(({ relocations }) => relocations.map(({ target }) => target));
  return targets.flatMap((target) => (target.kind === "external" ? target.name : []));
}
