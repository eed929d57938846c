// Copies a local into its successor, whose type may have changed.
import { planConversion } from "../../types/conversion.ts";
import { bareOf, layersToElement } from "../../types/type.ts";
import type { Extent } from "../flow/machine.ts";
import type { FrameLocal } from "../function.ts";
import type { Step } from "../steps.ts";

export interface LocalCopy {
  readonly steps: readonly Step[];
  /** The parts of the successor that need no other value. */
  readonly filled: readonly Extent[];
  /** A pointer into it means the same at the same distance from its start. */
  readonly keepsOffsets: boolean;
}

/** Gives a sentence if there is no way. */
export function copyLocal(old: FrameLocal, next: FrameLocal): LocalCopy | string {
  const widening = widen(old, next);
  if (widening) return widening;
  const { copies, obstacles, added } = planConversion(old.type, next.type);
  const [obstacle] = obstacles;
  if (obstacle) return `'${next.name}${obstacle.path}' ${obstacle.problem}`;
  if (copies.some((it) => [it.from, it.to, it.size].some((bits) => bits % 8 !== 0))) {
    return `'${next.name}' has bit-fields, and its type changes`;
  }
  const steps = copies.flatMap(({ from, to, size, count, fromStride, toStride }) =>
    Array.from({ length: count }, (_, index) => ({
      operation: "copy" as const,
      offset: next.offset + (to + index * toStride) / 8,
      value: old.offset + (from + index * fromStride) / 8,
      size: size / 8,
    })),
  );
  const keepsOffsets = steps.every((step) => step.offset - next.offset === step.value - old.offset);
  const isWhole = added.length === 0 && (old.size === next.size || isBuffer(next));
  return { steps, filled: isWhole ? [next] : steps, keepsOffsets };
}

/** The room that a buffer gains is spare. */
function isBuffer({ type }: FrameLocal): boolean {
  const element = bareOf(layersToElement(type).at(-1) ?? type);
  return element.kind === "base" && element.size === 1;
}

/** An integer keeps its value in a type that can hold all those of the old one. */
function widen(old: FrameLocal, next: FrameLocal): LocalCopy | undefined {
  const [before, after] = [bareOf(old.type), bareOf(next.type)];
  if (before.kind !== "base" || after.kind !== "base" || next.size <= old.size || next.size > 8)
    return undefined;
  const fits =
    before.encoding === "unsigned"
      ? after.encoding.endsWith("signed")
      : before.encoding === "signed" && after.encoding === "signed";
  if (!fits) return undefined;
  const steps: Step[] = [
    { operation: "oldBytes", value: old.offset, size: old.size },
    { operation: before.encoding === "signed" ? "signExtend" : "zeroExtend", size: old.size },
    { operation: "store", offset: next.offset, size: next.size },
  ];
  return { steps, filled: [next], keepsOffsets: false };
}
