import { isSameLayout, lostEnumerator } from "./layout.ts";
import { bareOf, sibling, sizeOf, spell, type Type } from "./type.ts";

/** It is made `count` times, a stride further on each time. Offsets, size and strides are in bits. */
export interface Copy {
  readonly from: number;
  readonly to: number;
  readonly size: number;
  readonly count: number;
  readonly fromStride: number;
  readonly toStride: number;
}

/** Paths are as in C, without the variable: `.limits[].low`, or empty for the whole. */
export interface Conversion {
  readonly copies: readonly Copy[];
  /** The fields and elements that no copy fills. */
  readonly added: readonly string[];
  readonly dropped: readonly string[];
  /** What cannot be carried over by name. `problem` completes a sentence about the path. */
  readonly obstacles: readonly {
    readonly path: string;
    readonly problem: string;
    readonly isEnum?: boolean;
  }[];
}

interface Field {
  readonly type: Type;
  /** In bits. */
  readonly offset: number;
  /** Only a bit-field has one. */
  readonly width?: number;
}

const NOTHING: Conversion = { copies: [], added: [], dropped: [], obstacles: [] };

/** How to fill a value of `next` from one of `old`: fields by name, and elements by index. */
export function planConversion(oldType: Type, nextType: Type, path = ""): Conversion {
  if (isSameLayout(oldType, nextType)) return copyOf(8 * (sizeOf(oldType) ?? 0));
  const [old, next] = [bareOf(oldType), bareOf(nextType)];
  if (old.kind === "struct" && next.kind === "struct") return convertStruct(oldType, nextType, path);
  if (old.kind === "union" && next.kind === "union") return convertUnion(oldType, nextType, path);
  if (old.kind === "array" && next.kind === "array" && old.count !== undefined && next.count !== undefined) {
    const elements = [sibling(oldType, old.element), sibling(nextType, next.element)] as const;
    const copies = repeated(...elements, Math.min(old.count, next.count), path);
    // An index that is kept elsewhere may lie past the new end, and a string would lose its zero.
    if (next.count < old.count)
      return joined([copies, obstacle(path, `shrinks from ${old.count} to ${next.count} elements`)]);
    const more = next.count === old.count + 1 ? `${old.count}` : `${old.count}..${next.count - 1}`;
    return joined([copies, { ...NOTHING, added: next.count > old.count ? [`${path}[${more}]`] : [] }]);
  }
  const lost = old.kind === "enum" && next.kind === "enum" ? lostEnumerator(old, next) : undefined;
  if (lost === undefined) return obstacle(path, describeRetyping(oldType, nextType));
  return {
    ...NOTHING,
    obstacles: [{ path, problem: `is an enum in which ${lost} changes or goes`, isEnum: true }],
  };
}

function describeRetyping(old: Type, next: Type): string {
  const [before, after] = [spell(old), spell(next)];
  return before === after ? `is of type ${before}, which changes` : `changes type from ${before} to ${after}`;
}

function convertStruct(old: Type, next: Type, path: string): Conversion {
  const [oldFields, nextFields] = [fieldsOf(old), fieldsOf(next)];
  const parts = Array.from(nextFields, ([name, to]): Conversion => {
    const from = oldFields.get(name);
    if (!from) return { ...NOTHING, added: [`${path}.${name}`] };
    return shifted(convertField(from, to, `${path}.${name}`), from.offset, to.offset);
  });
  const dropped = [...oldFields.keys()].filter((name) => !nextFields.has(name));
  const overlaid = dropped.filter((name) => overlaidNames(next).includes(name));
  return joined([
    ...parts,
    { ...NOTHING, dropped: dropped.map((name) => `${path}.${name}`) },
    ...overlaid.map((name) => obstacle(`${path}.${name}`, "becomes part of another nameless union")),
    ...overlaidNames(old)
      .filter((name) => nextFields.has(name) && !oldFields.has(name))
      .map((name) => obstacle(`${path}.${name}`, "leaves its nameless union, or comes first in it")),
  ]);
}

function convertField(from: Field, to: Field, path: string): Conversion {
  if (from.width !== to.width) {
    return obstacle(path, `changes from ${describeWidth(from)} to ${describeWidth(to)}`);
  }
  const conversion = planConversion(from.type, to.type, path);
  return from.width === undefined || conversion.obstacles.length > 0 ? conversion : copyOf(from.width);
}

function describeWidth({ type, width }: Field): string {
  return width === undefined ? spell(type) : `${width} bits`;
}

/** Nothing tells which member is in use, so all the old ones must stay as they are. */
function convertUnion(old: Type, next: Type, path: string): Conversion {
  const nextFields = fieldsOf(next);
  const changed = [...fieldsOf(old)].find(([name, from]) => {
    const to = nextFields.get(name);
    return !to || from.offset !== to.offset || from.width !== to.width || !isSameLayout(from.type, to.type);
  });
  if (changed) return obstacle(path, `is a union whose member '${changed[0]}' changes or goes`);
  return copyOf(8 * Math.min(sizeOf(old) ?? 0, sizeOf(next) ?? 0));
}

/** The fields of a nameless struct count as its holder's. A nameless union goes by its first field. */
function fieldsOf(type: Type, base = 0): Map<string, Field> {
  const bare = bareOf(type);
  const members = "members" in bare ? bare.members : [];
  const fields = members.flatMap(({ name, type: index, offset, bits }): [string, Field][] => {
    const field = {
      type: sibling(type, index),
      offset: base + (bits?.offset ?? 8 * offset),
      width: bits?.size,
    };
    if (name !== "") return [[name, field]];
    const inner = [...fieldsOf(field.type, field.offset)];
    return bareOf(field.type).kind === "union" ? inner.slice(0, 1).map(([first]) => [first, field]) : inner;
  });
  return new Map(fields);
}

/** The names that nameless unions bring into a struct. */
function overlaidNames(type: Type, isInUnion = false): string[] {
  const bare = bareOf(type);
  const isOverlaid = isInUnion || bare.kind === "union";
  return ("members" in bare ? bare.members : []).flatMap(({ name, type: index }) => {
    if (name === "") return overlaidNames(sibling(type, index), isOverlaid);
    return isOverlaid ? [name] : [];
  });
}

function repeated(old: Type, next: Type, count: number, path: string): Conversion {
  const [fromStride, toStride] = [8 * (sizeOf(old) ?? 0), 8 * (sizeOf(next) ?? 0)];
  if (isSameLayout(old, next)) return copyOf(count * fromStride);
  const element = planConversion(old, next, `${path}[]`);
  // A copy has one stride, so that of an inner array is spelt out.
  const copies = element.copies.flatMap((copy) =>
    Array.from({ length: copy.count }, (_, at) => ({
      from: copy.from + at * copy.fromStride,
      to: copy.to + at * copy.toStride,
      size: copy.size,
      count,
      fromStride,
      toStride,
    })),
  );
  return { ...element, copies: count === 0 ? [] : copies };
}

function copyOf(size: number): Conversion {
  return {
    ...NOTHING,
    copies: size === 0 ? [] : [{ from: 0, to: 0, size, count: 1, fromStride: 0, toStride: 0 }],
  };
}

function obstacle(path: string, problem: string): Conversion {
  return { ...NOTHING, obstacles: [{ path, problem }] };
}

function shifted(conversion: Conversion, from: number, to: number): Conversion {
  const copies = conversion.copies.map((copy) => ({ ...copy, from: copy.from + from, to: copy.to + to }));
  return { ...conversion, copies };
}

function joined(parts: readonly Conversion[]): Conversion {
  return {
    copies: parts.flatMap(({ copies }) => copies),
    added: parts.flatMap(({ added }) => added),
    dropped: parts.flatMap(({ dropped }) => dropped),
    obstacles: parts.flatMap(({ obstacles }) => obstacles),
  };
}
