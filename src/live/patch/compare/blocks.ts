// A block that was allocated before the patch keeps its size, and new code that counts on a larger one overruns it.
import type { Allocation } from "../../description.ts";
import { caution, type Finding, refusal } from "../findings.ts";
import { type Definition, type Program, placeOf, titleOf } from "../program.ts";
import type { Comparison } from "./fates.ts";
import { reachedOnlyAtStart } from "./start-up.ts";

const WAY_OUT =
  "allocate it anew in a transformer, such as HCU_TRANSFORM_TYPE(Buffers) { ... }, which may be empty if no block is kept";

export function refuseGrownBlocks(comparison: Comparison): Finding[] {
  return comparison.pairsWith("switched", "replaced").flatMap(({ old, next }) => {
    const allocators = new Set(allocationsOf(next).map(({ allocator }) => allocator));
    return [...allocators].flatMap((allocator) => {
      const [before, after] = [sizesOf(old, allocator), sizesOf(next, allocator)];
      const from = Math.min(...without(before, after));
      const to = Math.max(...without(after, before));
      const isOfLibc = !allocator.startsWith("le_");
      if (to <= from || (isOfLibc && callsFree(comparison.old, old))) return [];
      const message = `'${titleOf(next)}' asks ${allocator}() for ${to} bytes instead of ${from}, but what it has allocated already stays too small`;
      const surelyLasts = !isOfLibc || reachedOnlyAtStart(comparison).has(next);
      return (surelyLasts ? refusal : caution)("live-grown-block", message, placeOf(next), WAY_OUT);
    });
  });
}

function allocationsOf({ unit, name }: Definition): Allocation[] {
  return unit.allocations?.filter((each) => each.function === name) ?? [];
}

function sizesOf(definition: Definition, allocator: string): number[] {
  return allocationsOf(definition).flatMap((each) => (each.allocator === allocator ? each.size : []));
}

/** Each of `others` takes away one that is equal to it. */
function without(sizes: readonly number[], others: readonly number[]): number[] {
  const left = [...sizes];
  for (const size of others) if (left.includes(size)) left.splice(left.indexOf(size), 1);
  return left;
}

function callsFree(program: Program, { piece }: Definition): boolean {
  return program.linksOf(piece).some(({ target }) => target.kind === "import" && target.name === "free");
}
