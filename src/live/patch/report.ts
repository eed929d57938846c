import { byBytes } from "../../text/order.ts";
import type { LiveCpu, SymbolKind } from "../description.ts";
import { bareOf } from "../types/type.ts";
import type { Changes } from "./compare/changes.ts";
import { startUpFunctions } from "./compare/start-up.ts";
import { isTransformer } from "./compare/transformers.ts";
import type { Finding, Place } from "./findings.ts";
import { type Definition, isMadeUp, placeOf, titleOf, typeOf } from "./program.ts";

/** What a patch does. It is stored in the patch. */
export interface Report {
  /** Each is a SHA-256 of all the programs of a build. */
  readonly base: string;
  readonly result: string;
  /** Only those that differ. */
  readonly programs: readonly ProgramReport[];
  readonly warnings: readonly Finding[];
}

export interface ProgramReport {
  /** Empty for a program of mkexe. */
  readonly app: string;
  readonly name: string;
  readonly cpu: LiveCpu;
  /** Empty if only comments or the like differ. */
  readonly changes: readonly ReportedChange[];
  readonly isRevertible: boolean;
  /** About functions that may be on a stack. */
  readonly notes: readonly string[];
}

export interface ReportedChange extends Place {
  readonly kind: SymbolKind | "transformer" | "handler";
  /** A variable that is `kept` has another initial value, or lies in another file. */
  readonly change: "changed" | "added" | "removed" | "converted" | "kept" | "runs";
  readonly name: string;
  /** What else the user should know. */
  readonly notes: readonly string[];
}

type Described = Pick<ReportedChange, "change" | "notes">;

export function listChanges(changes: Changes): ReportedChange[] {
  const { comparison, transformers, handlers } = changes;
  const startUp = startUpFunctions(comparison.next);
  const entry = (
    definition: Definition,
    described: Described,
    kind?: ReportedChange["kind"],
  ): ReportedChange => {
    return { kind: kind ?? definition.kind, name: titleOf(definition), ...described, ...placeOf(definition) };
  };
  const ofNew = comparison.next.definitions.filter(isOfInterest).flatMap((next) => {
    const described = describe(changes, next);
    if (!described) return [];
    const handled = handlers.find(({ handler }) => handler === next)?.handled;
    const notes = [
      ...described.notes,
      ...(startUp.has(next) ? ["it runs only at start-up, so it will not run again"] : []),
      ...(handled ? [`it chooses the version of '${titleOf(handled)}'`] : []),
    ];
    return entry(next, { ...described, notes }, handled && "handler");
  });
  const removed = comparison.old.definitions.filter((old) => isOfInterest(old) && !comparison.partnerOf(old));
  const all = [
    ...ofNew,
    ...removed.map((old) => entry(old, { change: "removed", notes: [] })),
    ...transformers.map(({ function: code }) => entry(code, { change: "runs", notes: [] }, "transformer")),
  ];
  return all.sort((left, right) => byBytes(left.file, right.file) || (left.line ?? 0) - (right.line ?? 0));
}

function isOfInterest(definition: Definition): boolean {
  return !isMadeUp(definition) && !isTransformer(definition);
}

function describe({ comparison, moves }: Changes, next: Definition): Described | undefined {
  const old = comparison.partnerOf(next);
  if (!old) return { change: "added", notes: [] };
  const origin = old.unit.file === next.unit.file ? [] : [`it was in ${old.unit.file}`];
  const cause = comparison.isEdited(next) ? [] : ["what it refers to changes"];
  switch (comparison.fateOf(next)) {
    case "switched":
      return { change: "changed", notes: [...cause, ...origin] };
    case "replaced":
      return {
        change: "changed",
        notes: [...(next.kind === "function" ? ["its signature changes"] : cause), ...origin],
      };
    case "moved": {
      const move = moves.find((each) => each.next === next);
      const { added = [], dropped = [] } = move?.conversion ?? {};
      const notes = [
        ...(added.length > 0 ? [`it gains ${added.join(", ")}`] : []),
        ...(dropped.length > 0 ? [`it loses ${dropped.join(", ")}`] : []),
        ...(move?.hasTransformer ? ["a transformer finishes it"] : []),
        ...(move?.hasNewInitialiser
          ? ["its initial value changes, but its old fields keep their values"]
          : []),
      ];
      return { change: "converted", notes: [...notes, ...origin] };
    }
    default: {
      if (next.kind === "function" || next.kind === "constant") return undefined;
      const isReset = comparison.isEdited(next);
      const notes = [
        ...(isReset ? ["its initial value changes, but it keeps the value that it has"] : []),
        ...(isReset && mayBeMeantAsConstant(next) ? ["declare it const to have the new one"] : []),
        ...origin,
      ];
      return notes.length > 0 ? { change: "kept", notes } : undefined;
    }
  }
}

/** As `const char* names[]` and `const char* greeting` are, in which only the text is const. */
function mayBeMeantAsConstant(variable: Definition): boolean {
  const type = typeOf(variable);
  return type !== undefined && ["array", "pointer"].includes(bareOf(type).kind);
}
