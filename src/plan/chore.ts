import type { Disk } from "../execute/disk.ts";
import { deliverCopy } from "../execute/place.ts";
import type { Step } from "../execute/step.ts";
import type { PlanContext, Product } from "./context.ts";

export const PROGRAM_MODE = 0o755;

/** A step that is cheaper to do than to remember. */
export function chore(needs: readonly Step[], act: (disk: Disk) => void): Step {
  return { needs, cost: 0, prepare: (disk) => void act(disk) };
}

/** A chore that is done while others wait for a compiler or for compression. */
export function sideChore(needs: readonly Step[], act: (disk: Disk) => void): Step {
  return { ...chore(needs, act), canWait: true };
}

/** A chore that writes code or config, and needs nothing compiled. */
export function generator(context: PlanContext, act: (disk: Disk) => void): Step {
  const step = chore([], act);
  context.generators.push(step);
  return step;
}

export function copyOfProgram({ path: source, step }: Product, path: string): Product {
  return { path, step: chore([step], (disk) => deliverCopy(disk, path, source, PROGRAM_MODE)) };
}
