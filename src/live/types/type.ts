import type { DataType, TypeIndex } from "../../elf/dwarf/types.ts";

/** A type, with the table in which its parts are. */
export interface Type {
  readonly types: readonly DataType[];
  readonly index: TypeIndex;
}

/** Neither a typedef nor a qualifier. */
export type BareType = Exclude<DataType, { kind: "typedef" | "qualified" }>;

export function dataOf({ types, index }: Type): DataType {
  return types[index] ?? { kind: "unknown", name: "?" };
}

/** Another type of the same table. */
export function sibling({ types }: Type, index: TypeIndex): Type {
  return { types, index };
}

/** The type itself, then each that its typedefs and qualifiers lead to. */
export function layersOf(type: Type): Type[] {
  const data = dataOf(type);
  const isWrapper = data.kind === "typedef" || data.kind === "qualified";
  return isWrapper ? [type, ...layersOf(sibling(type, data.target))] : [type];
}

export function unwrapped(type: Type): Type {
  return layersOf(type).at(-1) ?? type;
}

export function bareOf(type: Type): BareType {
  return dataOf(unwrapped(type)) as BareType;
}

/** Nothing unless it is a pointer. */
export function pointeeOf(type: Type): Type | undefined {
  const bare = bareOf(type);
  return bare.kind === "pointer" ? sibling(type, bare.target) : undefined;
}

/** As `layersOf`, but also through arrays, down to their elements. */
export function layersToElement(type: Type): Type[] {
  const bare = bareOf(type);
  return [...layersOf(type), ...(bare.kind === "array" ? layersToElement(sibling(type, bare.element)) : [])];
}

/** In bytes. What is incomplete has none. */
export function sizeOf(type: Type): number | undefined {
  const bare = bareOf(type);
  if (bare.kind !== "array") return "size" in bare ? bare.size : undefined;
  const element = sizeOf(sibling(type, bare.element));
  return element === undefined || bare.count === undefined ? undefined : element * bare.count;
}

/** Such as `struct Reading` or `Reading_t`, if this very layer has a name that a source can define. */
export function nameOf(type: Type): string | undefined {
  const data = dataOf(type);
  if (data.kind === "typedef") return data.name;
  const isTagged = data.kind === "struct" || data.kind === "union" || data.kind === "enum";
  return isTagged && data.name !== "" ? `${data.kind} ${data.name}` : undefined;
}

/** The type itself and all that lies inside a value of it, without following pointers. */
export function partsOf(type: Type, found: Set<TypeIndex> = new Set()): Set<TypeIndex> {
  if (found.has(type.index)) return found;
  found.add(type.index);
  const data = dataOf(type);
  if (data.kind === "typedef" || data.kind === "qualified") partsOf(sibling(type, data.target), found);
  if (data.kind === "array") partsOf(sibling(type, data.element), found);
  if ("members" in data) for (const member of data.members) partsOf(sibling(type, member.type), found);
  return found;
}

/** For messages. Qualifiers are left out. */
export function spell(type: Type): string {
  const data = dataOf(type);
  switch (data.kind) {
    case "void":
      return "void";
    case "qualified":
      return spell(sibling(type, data.target));
    case "pointer":
      return `${spell(sibling(type, data.target))}*`;
    case "array":
      return spell(sibling(type, data.element)).replace(/(?=\[)|$/, `[${data.count ?? ""}]`);
    case "function": {
      const parameters = data.parameters.map((parameter) => spell(sibling(type, parameter)));
      const list = [...parameters, ...(data.isVariadic ? ["..."] : [])].join(", ");
      return `${spell(sibling(type, data.result))}(${list})`;
    }
    default:
      return nameOf(type) ?? (data.name || `${data.kind} {...}`);
  }
}
