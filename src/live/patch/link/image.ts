import type { Definition } from "../program.ts";

export const PAGE_BYTES = 4096;

/** With their numbers in docs/live-patch-format.md. */
export const FIX_UP_KINDS = {
  word: 1,
  relative32: 2,
  module: 4,
  blockOffset: 5,
  blockOffset32: 6,
  threadOffset: 7,
  threadOffset32: 8,
} as const;
export type FixUpKind = keyof typeof FIX_UP_KINDS;

export type RegionName = "code" | "data" | "zeros";

export interface Spot {
  readonly kind: "image";
  readonly image: Image;
  readonly region: RegionName;
  /** Odd for the entry of a Thumb function. */
  readonly offset: number;
}

/** Where something will be in the process. */
export type Address =
  | Spot
  /** Of the old program. */
  | { readonly kind: "base"; readonly definition: Definition }
  | { readonly kind: "import"; readonly name: string; readonly isWeak: boolean };

export interface FixUp {
  readonly kind: FixUpKind;
  readonly at: Spot;
  readonly target: Address;
  readonly addend: number;
}

/** What a patch adds to one library or executable, as it is being laid out. */
export class Image {
  readonly index: number;
  /** The index of an old unit of that module. */
  readonly anchor: number;
  readonly wordBytes: number;
  readonly fixUps: FixUp[] = [];
  unwindTable?: { readonly offset: number; readonly size: number };
  readonly #regions = { code: new Region(), data: new Region(), zeros: new Region() };
  readonly #made = new Map<string, number>();

  constructor(index: number, anchor: number, wordBytes: number) {
    this.index = index;
    this.anchor = anchor;
    this.wordBytes = wordBytes;
    // Its first address is also the end of the mapping before it, which would pass for a pointer to what lies there.
    this.add("code", wordBytes, wordBytes);
  }

  /** `bytes` may still be changed afterwards. Zeros need only their count. */
  add(region: RegionName, bytes: Buffer | number, alignment: number): Spot {
    return { kind: "image", image: this, region, offset: this.#regions[region].add(bytes, alignment) };
  }

  fix(kind: FixUpKind, at: Spot, target: Address, addend = 0): void {
    this.fixUps.push({ kind, at, target, addend });
  }

  /** The offset of an entry in the image's own GOT: a word for each kind, or a zero where there is none. */
  slotFor(target: Address, ...kinds: (FixUpKind | undefined)[]): number {
    return this.once(kinds.join(), target, () => {
      const slot = this.add("code", this.wordBytes * kinds.length, this.wordBytes);
      for (const [at, kind] of kinds.entries())
        if (kind) this.fix(kind, after(slot, at * this.wordBytes), target);
      return slot.offset;
    });
  }

  /** Gives the same offset for the same purpose and target. */
  once(purpose: string, target: Address, make: () => number): number {
    const key = `${purpose} ${keyOf(target)}`;
    const offset = this.#made.get(key) ?? make();
    this.#made.set(key, offset);
    return offset;
  }

  /** From the start of the image. It is final once nothing more is added. */
  offsetOf({ region, offset }: Spot): number {
    if (region === "code") return offset;
    const dataStart = alignUp(this.#regions.code.size, PAGE_BYTES);
    return dataStart + (region === "data" ? 0 : this.#dataSize()) + offset;
  }

  contents(): { code: Buffer; data: Buffer; zeros: number } {
    const { code, data, zeros } = this.#regions;
    return { code: code.toBuffer(code.size), data: data.toBuffer(this.#dataSize()), zeros: zeros.size };
  }

  #dataSize(): number {
    return alignUp(this.#regions.data.size, this.#regions.zeros.alignment);
  }
}

export function after(spot: Spot, distance: number): Spot {
  return { ...spot, offset: spot.offset + distance };
}

class Region {
  size = 0;
  alignment = 1;
  readonly #chunks: { offset: number; bytes: Buffer }[] = [];

  add(bytes: Buffer | number, alignment: number): number {
    const offset = alignUp(this.size, Math.max(1, alignment));
    if (typeof bytes !== "number") this.#chunks.push({ offset, bytes });
    // Even what is empty has an address of its own.
    this.size = offset + Math.max(1, typeof bytes === "number" ? bytes : bytes.length);
    this.alignment = Math.max(this.alignment, alignment);
    return offset;
  }

  toBuffer(size: number): Buffer {
    const whole = Buffer.alloc(size);
    for (const { offset, bytes } of this.#chunks) bytes.copy(whole, offset);
    return whole;
  }
}

function alignUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}

function keyOf(address: Address): string {
  if (address.kind === "import") return `${address.name} ${address.isWeak}`;
  if (address.kind === "base") return `${address.definition.unit.index} ${address.definition.index}`;
  return `${address.image.index} ${address.region} ${address.offset}`;
}
