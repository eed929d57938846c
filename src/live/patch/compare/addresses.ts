// What a process may have kept the address of.
import { type Finding, refusal } from "../findings.ts";
import { isCall } from "../link/calls.ts";
import { type Definition, isVariable, type Program, placeOf, titleOf } from "../program.ts";
import type { Comparison } from "./fates.ts";

/** Each function whose address is used for more than a call, with one of the definitions that do so. */
export function addressTakers(program: Program): Map<Definition, Definition> {
  const takers = new Map<Definition, Definition>();
  for (const user of program.definitions) {
    for (const [piece, link] of program.deepLinksOf(user.piece)) {
      const { target } = link;
      if (target.kind !== "definition" || target.definition.kind !== "function") continue;
      if (!isCall(program.cpu, piece, link)) takers.set(target.definition, user);
    }
  }
  return takers;
}

/** A timer or a table would go on calling the old function. */
export function refuseRetiredFunctions(comparison: Comparison): Finding[] {
  const retired = comparison.old.definitions.filter(
    (old) => old.kind === "function" && comparison.isRetired(old),
  );
  const takers = retired.length > 0 ? addressTakers(comparison.old) : new Map<Definition, Definition>();
  return retired.flatMap((old) => {
    const taker = takers.get(old);
    if (!taker) return [];
    const next = comparison.partnerOf(old);
    const change = next ? "changes its signature" : "is removed";
    return refusal(
      "live-address-taken",
      `'${titleOf(old)}' ${change}, but '${titleOf(taker)}' takes its address, which the process may still hold`,
      placeOf(next ?? old),
      "keep it with its old name and signature, and let it call the new function",
    );
  });
}

/** A variable that holds the labels of a function would lead back into the old code. */
export function refuseKeptLabels(comparison: Comparison): Finding[] {
  return comparison.pairsWith("kept", "moved").flatMap(({ old, next }) => {
    if (!isVariable(old)) return [];
    const bodies = comparison.old
      .deepLinksOf(old.piece)
      .flatMap(([, { target }]) => (target.kind === "piece" ? target.piece.definitions : []));
    const changed = bodies.find((body) => {
      const successor = comparison.partnerOf(body);
      return !successor || comparison.fateOf(successor) !== "kept";
    });
    if (!changed) return [];
    const message = `'${titleOf(next)}' holds the addresses of labels in '${titleOf(changed)}', which changes`;
    return refusal(
      "live-address-taken",
      message,
      placeOf(next),
      "make that table const before the next restart",
    );
  });
}
