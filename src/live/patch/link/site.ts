import type { Address, Spot } from "./image.ts";

/** One relocation to be made in an image. Those who make it give what stands in the way, to follow "it has". */
export interface Site {
  readonly type: number;
  readonly at: Spot;
  /** From the place onwards. They go into the image. */
  readonly bytes: Buffer;
  readonly target: Address;
  readonly addend: number;
  readonly isCall: boolean;
  /** The target is in the same library or executable. */
  readonly isNear: boolean;
}

export function unknownRelocation({ type }: Site): string {
  return `a relocation of type ${type}, which ordinary position-independent code does not have`;
}
