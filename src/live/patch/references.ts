import type { Address } from "./link/image.ts";
import type { Linker } from "./link/linker.ts";

/** As docs/live-patch-format.md has it. */
export type Reference = readonly [kind: number, holder: number, item: number];

export const NO_REFERENCE: Reference = [0, 0, 0];

export function referenceTo(address: Address, { imports }: Linker): Reference {
  switch (address.kind) {
    case "base":
      return [1, address.definition.unit.index, address.definition.index];
    case "image":
      return [2, address.image.index, address.image.offsetOf(address)];
    case "import":
      return [3, [...imports.keys()].indexOf(address.name), 0];
  }
}
