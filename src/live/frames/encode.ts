// Writes a plan as the tables of docs/live-frames-format.md.
import type { Conversion } from "./carry/convert.ts";
import { argumentBytesOf } from "./carry/shift.ts";
import type { FrameFunction, Site } from "./function.ts";
import { placesOf, pointersOf } from "./pointers.ts";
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
const ROLE_FLAGS = { kept: 0, replaced: 1, successor: 2 };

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

export function encodePlan(functions: readonly PlannedFunction[]): Buffer {
  const tables = {
    functions: [] as Row[],
    sites: [] as Row[],
    saves: [] as Row[],
    places: [] as Row[],
    pointers: [] as Row[],
    steps: [] as Row[],
  };
  const texts = new Map([["", 0]]);
  let textBytes = 1;
  const text = (words: string): number => {
    if (!texts.has(words)) {
      texts.set(words, textBytes);
      textBytes += Buffer.byteLength(words) + 1;
    }
    return texts.get(words) ?? 0;
  };
  const indices = new Map(functions.flatMap(({ sites }) => sites).map(({ site }, index) => [site, index]));

  const siteRow = (owner: FrameFunction, index: number, { site, shift, outcome = "" }: PlannedSite): Row => {
    const conversion = typeof outcome === "string" ? undefined : outcome;
    const places = placesOf(owner, site).map(
      ({ name, local, offset, size, isAggregate, holdsPointers, elementType }) => {
        const destination = local && conversion?.destinations.get(local);
        const placeFlags = flags(destination !== undefined, isAggregate, holdsPointers);
        return [text(name), offset, size, placeFlags, text(elementType), destination ?? 0];
      },
    );
    const pointers = pointersOf(owner, site).map(({ name, offset, count, stride, isInRegister, target }) => {
      return [
        text(name),
        offset,
        count,
        stride,
        flags(isInRegister, !target, target?.holdsPointers),
        text(target?.type ?? ""),
      ];
    });
    return [
      index,
      site.node.statement.end,
      site.frameSize,
      flags(conversion !== undefined, conversion?.keepsResultPlace),
      ...append(
        tables.saves,
        site.saves.map(({ register, offset }) => [register, offset]),
      ),
      ...append(tables.places, places),
      ...append(tables.pointers, pointers),
      ...append(tables.steps, stepRows(shift)),
      ...append(tables.steps, stepRows(conversion?.steps ?? [])),
      (conversion && indices.get(conversion.target)) ?? 0,
      text(typeof outcome === "string" ? outcome : ""),
    ];
  };

  for (const [index, { name, code, size, role, frames, sites }] of functions.entries()) {
    const owner = typeof frames === "string" ? undefined : frames;
    tables.functions.push([
      text(name),
      ...code,
      size,
      ROLE_FLAGS[role] | (owner?.returnsInMemory ? 4 : 0),
      text(typeof frames === "string" ? frames : ""),
      owner ? argumentBytesOf(owner) : 0,
    ]);
    if (owner) tables.sites.push(...sites.map((site) => siteRow(owner, index, site)));
  }
  const all = Object.values(tables);
  const numbers = [VERSION, ...all.map((rows) => rows.length), textBytes, ...all.flat(2)];
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [index, value] of numbers.entries()) bytes.writeInt32LE(value | 0, 4 * index);
  return Buffer.concat([bytes, Buffer.from(`${[...texts.keys()].join("\0")}\0`)]);
}
