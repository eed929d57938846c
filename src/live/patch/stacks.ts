import type { Comparison } from "./compare/fates.ts";
import type { Finding } from "./findings.ts";
import type { Linker } from "./link/linker.ts";

export interface StackPlans {
  readonly apply: Buffer;
  readonly revert: Buffer;
  readonly findings: readonly Finding[];
  readonly notes: readonly string[];
}

export function planStacks(_comparison: Comparison, _linker: Linker, _isLazy: boolean): StackPlans {
  return { apply: Buffer.alloc(0), revert: Buffer.alloc(0), findings: [], notes: [] };
}
