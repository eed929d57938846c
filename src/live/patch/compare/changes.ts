import { hasErrors } from "../../../text/diagnostic.ts";
import type { Finding } from "../findings.ts";
import type { Program } from "../program.ts";
import { refuseKeptLabels, refuseRetiredFunctions } from "./addresses.ts";
import { refuseGrownBlocks } from "./blocks.ts";
import { findChangedTypes } from "./changed-types.ts";
import { Comparison } from "./fates.ts";
import { checkHandler, type Handler, handlersOf } from "./handlers.ts";
import { refuseHeldTypes } from "./held-types.ts";
import { type Move, planMoves, refuseMove, warnOfLostValues } from "./moves.ts";
import { warnOfNewDestructors, warnOfUnsetVariables } from "./start-up.ts";
import {
  refuseAmbiguousStatics,
  refuseChangedAssembly,
  refuseFixedUnits,
  refuseFixedUsers,
  refuseNewThreadLocals,
  refuseOtherLinking,
  refusePartedSections,
} from "./structure.ts";
import { findTransformers, seesToType, type Transformer } from "./transformers.ts";

/** All that differs between two builds of a program. */
export interface Changes {
  readonly comparison: Comparison;
  readonly moves: readonly Move[];
  readonly transformers: readonly Transformer[];
  /** Those of which the handler or its function is new or changed. */
  readonly handlers: readonly Handler[];
}

/** There are no changes if the two are too far apart to be compared. */
export function compareProgram(
  title: string,
  old: Program,
  next: Program,
): { changes?: Changes; findings: Finding[] } {
  const ofLinking = refuseOtherLinking(title, old, next);
  if (hasErrors(ofLinking)) return { findings: ofLinking };
  const comparison = new Comparison(old, next);
  const ofFixedUnits = refuseFixedUnits(comparison);
  if (hasErrors(ofFixedUnits)) return { findings: ofFixedUnits };

  const types = findChangedTypes(comparison);
  const { running: transformers, findings: ofTransformers } = findTransformers(comparison, types);
  const unattended = types.filter((type) => !transformers.some((each) => seesToType(each, type)));
  const moves = planMoves(comparison, types, transformers);
  const handlers = handlersOf(next).filter(({ handler, handled }) => {
    return [handler, handled].some((each) => each && comparison.fateOf(each) !== "kept");
  });
  const ofHeldTypes = refuseHeldTypes(unattended);
  const findings = [
    ...ofHeldTypes,
    // A changed type explains a changed size better, and a transformer is the user's word for the heap.
    ...(ofHeldTypes.length > 0 || transformers.length > 0 ? [] : refuseGrownBlocks(comparison)),
    ...moves.flatMap((move) => refuseMove(comparison, move)),
    ...ofTransformers,
    ...refuseRetiredFunctions(comparison),
    ...refuseKeptLabels(comparison),
    ...refuseFixedUsers(comparison),
    ...refuseChangedAssembly(comparison),
    ...refuseNewThreadLocals(comparison),
    ...refuseAmbiguousStatics(comparison),
    ...refusePartedSections(comparison),
    ...handlers.flatMap(checkHandler),
    ...warnOfUnsetVariables(comparison, moves, transformers),
    ...warnOfNewDestructors(comparison),
    ...warnOfLostValues(comparison),
  ];
  return { changes: { comparison, moves, transformers, handlers }, findings };
}
