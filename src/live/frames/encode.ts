// Writes a plan as the tables of docs/live-frames-format.md.
import type { Conversion } from "./carry/convert.ts";
import { argumentBytesOf } from "./carry/shift.ts";
import type { FrameFunction, Site } from "./function.ts";
import { type Place, type Pointers, placesOf, pointersOf } from "./pointers.ts";
import { OPERATIONS, type Step } from "./steps.ts";

export interface PlannedSite {
  readonly site: Site;
  readonly shift: readonly Step[];
  /** Only that of a replaced function has one: how it converts, or why it does not. */
  readonly outcome?: Conversion | string;
}

export interface PlannedFunction {
  readonly name: string;
  readonly code: readonly [number, number, number];
  readonly size: number;
  readonly role: "kept" | "replaced" | "successor";
  /** Its frames, or why they are not known. */
  readonly frames: FrameFunction | string;
  readonly sites: readonly PlannedSite[];
}

const VERSION = 1;

type Row = readonly number[];

/** The first is the lowest bit. */
function flags(...bits: (boolean | undefined)[]): number {
  return bits.reduce((sum, isSet, index) => (isSet ? sum | (1 << index) : sum), 0);
}

/** Gives the index of the first and their count. */
function append(table: Row[], rows: readonly Row[]): Row {
  const first = table.length;
  for (const row of rows) table.push(row);
  return [first, rows.length];
}

function stepRows(steps: readonly Step[]): Row[] {
  return steps.map(({ operation, offset = 0, size = 0, value = 0 }) => [
    OPERATIONS.indexOf(operation),
    offset,
    size,
    value,
  ]);
}

/** Says why a place must not move, if that is so. */
export type Pinning = (owner: FrameFunction, place: Place) => string | undefined;

export function encodePlan(functions: readonly PlannedFunction[], pinning: Pinning): Buffer {
  const tables = new Tables(functions, pinning);
  for (const planned of functions) tables.addFunction(planned);
  return tables.toBytes();
}

class Tables {
  readonly #functions: Row[] = [];
  readonly #sites: Row[] = [];
  readonly #saves: Row[] = [];
  readonly #places: Row[] = [];
  readonly #pointers: Row[] = [];
  readonly #steps: Row[] = [];
  readonly #texts = new Map([["", 0]]);
  #textBytes = 1;
  readonly #siteIndices: ReadonlyMap<Site, number>;
  readonly #pinning: Pinning;

  constructor(functions: readonly PlannedFunction[], pinning: Pinning) {
    this.#siteIndices = new Map(
      functions.flatMap(({ sites }) => sites).map(({ site }, index) => [site, index]),
    );
    this.#pinning = pinning;
  }

  addFunction({ name, code, size, role, frames, sites }: PlannedFunction): void {
    const owner = typeof frames === "string" ? undefined : frames;
    if (owner) for (const site of sites) this.#addSite(owner, site);
    this.#functions.push([
      this.#text(name),
      ...code,
      size,
      flags(role === "replaced", role === "successor", owner?.returnsInMemory),
      this.#text(typeof frames === "string" ? frames : ""),
      owner ? argumentBytesOf(owner) : 0,
    ]);
  }

  toBytes(): Buffer {
    const tables = [this.#functions, this.#sites, this.#saves, this.#places, this.#pointers, this.#steps];
    const numbers = [VERSION, ...tables.map((rows) => rows.length), this.#textBytes, ...tables.flat(2)];
    const texts = Buffer.from(`${[...this.#texts.keys()].join("\0")}\0`);
    return Buffer.concat([Buffer.from(Int32Array.from(numbers).buffer), texts]);
  }

  #addSite(owner: FrameFunction, { site, shift, outcome = "" }: PlannedSite): void {
    const conversion = typeof outcome === "string" ? undefined : outcome;
    const saves = site.saves.map(({ register, offset }) => [register, offset]);
    const places = placesOf(owner, site).map((place) => this.#placeRow(owner, place, conversion));
    const pointers = pointersOf(owner, site).map((each) => this.#pointersRow(each, conversion));
    this.#sites.push([
      this.#functions.length,
      site.node.statement.end,
      site.frameSize,
      flags(conversion !== undefined, conversion?.keepsResultPlace),
      ...append(this.#saves, saves),
      ...append(this.#places, places),
      ...append(this.#pointers, pointers),
      ...append(this.#steps, stepRows(shift)),
      ...append(this.#steps, stepRows(conversion?.steps ?? [])),
      (conversion && this.#siteIndices.get(conversion.target)) ?? 0,
      this.#text(typeof outcome === "string" ? outcome : ""),
    ]);
  }

  #placeRow(owner: FrameFunction, place: Place, conversion?: Conversion): Row {
    const destination = place.local && conversion?.destinations.get(place.local);
    return [
      this.#text(place.name),
      place.offset,
      place.size,
      flags(destination !== undefined, place.isAggregate, place.holdsPointers),
      this.#text(place.elementType),
      destination ?? 0,
      this.#text(this.#pinning(owner, place) ?? ""),
    ];
  }

  #pointersRow(
    { name, local, offset, count, stride, isInRegister, target }: Pointers,
    conversion?: Conversion,
  ): Row {
    const isDropped = local && conversion && !conversion.carried.has(local);
    const bits = flags(isInRegister, !target, target?.holdsPointers, isDropped);
    return [this.#text(name), offset, count, stride, bits, this.#text(target?.type ?? "")];
  }

  #text(words: string): number {
    if (!this.#texts.has(words)) {
      this.#texts.set(words, this.#textBytes);
      this.#textBytes += Buffer.byteLength(words) + 1;
    }
    return this.#texts.get(words) ?? 0;
  }
}
