import { groupedBy } from "../../../text/order.ts";
import { type Conversion, planConversion } from "../../types/conversion.ts";
import { bareOf, partsOf, sizeOf, unwrapped } from "../../types/type.ts";
import { caution, type Finding, refusal } from "../findings.ts";
import { type Definition, isMadeUp, isVariable, type Program, placeOf, titleOf, typeOf } from "../program.ts";
import type { ChangedType } from "./changed-types.ts";
import type { Comparison } from "./fates.ts";
import { changesCarriedInitialiser } from "./initialisers.ts";
import { seesToType, type Transformer } from "./transformers.ts";

export interface Move {
  readonly old: Definition;
  readonly next: Definition;
  readonly conversion: Conversion;
  readonly hasTransformer: boolean;
  /** A part that keeps its value has another initial value in the new build. */
  readonly hasNewInitialiser: boolean;
  /** A transformer of its type answers for pointers into it. */
  readonly mayBePointedAt: boolean;
}

export function planMoves(
  comparison: Comparison,
  changes: readonly ChangedType[],
  transformers: readonly Transformer[],
): Move[] {
  // One that names no variable or function of the program says that no value outlives a call, which the process can check.
  const working = transformers.filter(({ function: code }) =>
    comparison.next.usedBy(code.piece).some((used) => !isMadeUp(used)),
  );
  const seenTo = changes.filter((change) => working.some((each) => seesToType(each, change)));
  return comparison.pairsWith("moved").map(({ old, next }) => {
    const oldType = typeOf(old);
    const parts = oldType ? partsOf(oldType) : new Set();
    const conversion = conversionOf(old, next);
    return {
      old,
      next,
      conversion,
      hasNewInitialiser: changesCarriedInitialiser(comparison, old, next, conversion.copies),
      hasTransformer: transformers.some(({ variable }) => variable === next),
      mayBePointedAt: seenTo.some(
        (change) => change.unit === old.unit && parts.has(unwrapped(change.old).index),
      ),
    };
  });
}

export function refuseMove(comparison: Comparison, move: Move): Finding[] {
  const { old, next, conversion, hasTransformer, mayBePointedAt } = move;
  const name = titleOf(next);
  if (next.kind === "thread-local") {
    const message = `the thread-local variable '${name}' changes its type, and each thread's copy cannot move`;
    return [refusal("live-thread-local", message, placeOf(next), "keep its type")];
  }
  const waysOut = /^\w+$/.test(next.key)
    ? [
        `convert it in HCU_TRANSFORM(${name}, const OldType* old) { ... }`,
        "or give it a new name, to start afresh",
      ]
    : ["give it a new name, to start afresh"];
  const obstacles = (hasTransformer ? [] : conversion.obstacles).map(({ path, problem, isEnum }) => {
    const code = isEnum ? "live-enum-changed" : "live-type-changed";
    return refusal(code, `'${name}${path}' ${problem}`, placeOf(next), ...waysOut);
  });
  const holders = comparison.old.definitions.filter((holder) => {
    return isVariable(holder) && !mayBePointedAt && comparison.old.usedBy(holder.piece).includes(old);
  });
  const pointers = holders.map((holder) => {
    const message = `'${name}' changes its type and so must move, but '${titleOf(holder)}' starts with a pointer into it`;
    return refusal(
      "live-pointed-variable",
      message,
      placeOf(holder),
      "put the new fields in a variable of their own",
    );
  });
  return [...obstacles, ...(obstacles.length > 0 ? [] : refuseMixedTable(move, waysOut)), ...pointers];
}

/** After an entry is put in the middle, the old entries followed by the new last one are a table of neither build. */
function refuseMixedTable(move: Move, waysOut: readonly string[]): Finding[] {
  const { next, conversion, hasTransformer, hasNewInitialiser } = move;
  const type = typeOf(next);
  const isGrownArray = type && bareOf(type).kind === "array" && conversion.added.length > 0;
  if (!isGrownArray || !hasNewInitialiser || hasTransformer) return [];
  const message = `'${titleOf(next)}' grows and its initialiser changes, so it would hold a mix of old and new entries`;
  const asConstant = "if nothing writes to it, declare it const, as in 'const char* const names[]'";
  return [refusal("live-mixed-table", message, placeOf(next), asConstant, ...waysOut)];
}

/** As when a function with a static is renamed, or a static leaves its function. It may well be another variable. */
export function warnOfLostValues(comparison: Comparison): Finding[] {
  const aloneIn = ({ definitions }: Program): Definition[] =>
    definitions.filter((each) => isVariable(each) && each.type !== undefined && !comparison.partnerOf(each));
  const ownName = ({ key }: Definition): string => key.replace(/^.*\/|#\d+$/g, "");
  const removed = groupedBy(aloneIn(comparison.old), ownName);
  return aloneIn(comparison.next).flatMap((next) => {
    const [old] = removed.get(ownName(next)) ?? [];
    if (!old) return [];
    const message = `'${titleOf(next)}' is new, and does not get the value of '${titleOf(old)}' in ${placeOf(old).file}`;
    return caution("live-not-initialised", message, placeOf(next));
  });
}

function conversionOf(old: Definition, next: Definition): Conversion {
  const [oldType, nextType] = [typeOf(old), typeOf(next)];
  // A flexible array at the end makes a variable larger than its type.
  if (oldType && nextType && sizeOf(oldType) === old.size && sizeOf(nextType) === next.size) {
    return planConversion(oldType, nextType);
  }
  const problem = `changes, and its type does not describe all of its ${old.size} bytes`;
  return { copies: [], added: [], dropped: [], obstacles: [{ path: "", problem }] };
}
