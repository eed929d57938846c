// How a frame is rebuilt at another address, for the same code, when one further out has changed its size.
import { basesOf, type Value } from "../flow/values.ts";
import { type FrameFunction, localAt, type Site } from "../function.ts";
import { type Step, stepsToPush, stepToPushOld, stepToSet } from "../steps.ts";
import { isUnchangedSince } from "./initial-value.ts";

/** Its arguments on the stack lie above its CFA. */
export function argumentBytesOf({ locals }: FrameFunction): number {
  return Math.max(0, ...locals.map(({ offset, size }) => offset + size));
}

/** There are none if it keeps an address in its frame that cannot be worked out again. */
export function stepsToShift(owner: FrameFunction, site: Site): Step[] | undefined {
  const supply = (value: Value): Step[] | undefined => {
    const local = value.kind === "local" ? localAt(site.locals, value.offset) : undefined;
    if (value.kind !== "local" || !local || !isUnchangedSince(value.at, site.node, local, value))
      return undefined;
    return [{ operation: "newBytes", offset: value.offset, size: value.size }];
  };
  const offset = -site.frameSize;
  const steps: Step[] = [
    { operation: "copy", offset, value: offset, size: site.frameSize + argumentBytesOf(owner) },
  ];
  for (const temporary of site.temporaries) {
    if (basesOf(temporary.value).length > 0) {
      const address = stepsToPush(temporary.value, supply);
      if (!address) return undefined;
      steps.push(...address, stepToSet(temporary));
    } else if ("register" in temporary) steps.push(stepToPushOld(temporary), stepToSet(temporary));
  }
  return steps;
}
