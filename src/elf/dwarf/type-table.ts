import { AT, expressionOf, nameOf, numberOf, originOf, TAG } from "./attributes.ts";
import type { CompilationUnit, Entry } from "./entries.ts";
import type { DataType, Encoding, FunctionType, Member, TypeIndex } from "./types.ts";

const VOID: TypeIndex = 0;
const PLUS_CONSTANT = 0x23;

const ENCODINGS: Readonly<Record<number, Encoding>> = {
  2: "boolean",
  3: "complex",
  4: "float",
  5: "signed",
  6: "signed",
  7: "unsigned",
  8: "unsigned",
};

const QUALIFIERS: Readonly<Record<number, "const" | "volatile" | "restrict" | "atomic">> = {
  [TAG.const]: "const",
  [TAG.volatile]: "volatile",
  [TAG.restrict]: "restrict",
  [TAG.atomic]: "atomic",
};

const TYPE_TAGS: ReadonlySet<number> = new Set([
  ...[TAG.base, TAG.pointer, TAG.array, TAG.struct, TAG.union, TAG.enum, TAG.typedef, TAG.functionType],
  ...Object.keys(QUALIFIERS).map(Number),
]);

/** All types of one unit. */
export class TypeTable {
  readonly types: DataType[] = [{ kind: "void" }];
  readonly #unit: CompilationUnit;
  readonly #indices = new Map<Entry, TypeIndex>();

  constructor(unit: CompilationUnit) {
    this.#unit = unit;
    // All are numbered before any is read, so neither a circle nor a long chain of types leads to recursion.
    const entries = [...unit.entries.values()].filter(({ tag }) => TYPE_TAGS.has(tag));
    for (const entry of entries) this.#indices.set(entry, this.#add({ kind: "void" }));
    for (const [at, entry] of entries.entries()) this.types[VOID + 1 + at] = this.#read(entry);
  }

  /** That of a variable or member, or the result of a function. */
  typeOf(entry: Entry): TypeIndex {
    const offset = numberOf(this.#unit, entry, AT.type);
    if (offset === undefined) return VOID;
    const type = this.#unit.entries.get(offset);
    if (!type) throw new RangeError("the debug information refers to a type that it lacks");
    return this.#indices.get(type) ?? this.#add({ kind: "unknown", name: nameOf(this.#unit, type) });
  }

  signatureOf(entry: Entry): TypeIndex {
    return this.#add(this.#functionType(originOf(this.#unit, entry) ?? entry));
  }

  #add(type: DataType): TypeIndex {
    return this.types.push(type) - 1;
  }

  #read(entry: Entry): DataType {
    const unit = this.#unit;
    const name = nameOf(unit, entry);
    const size = numberOf(unit, entry, AT.byteSize);
    switch (entry.tag) {
      case TAG.base: {
        const encoding = ENCODINGS[numberOf(unit, entry, AT.encoding) ?? 0] ?? "other";
        return { kind: "base", name, size: size ?? 0, encoding };
      }
      case TAG.pointer:
        return { kind: "pointer", size: size ?? unit.addressBytes, target: this.typeOf(entry) };
      case TAG.array:
        return this.#array(entry);
      case TAG.struct:
      case TAG.union: {
        const members = childrenOf(entry, TAG.member).map((member) => this.#member(member));
        return { kind: entry.tag === TAG.struct ? "struct" : "union", name, size, members };
      }
      case TAG.enum: {
        const values = childrenOf(entry, TAG.enumerator).map((value) => {
          return { name: nameOf(unit, value), value: String(value.attributes.get(AT.constant)) };
        });
        return { kind: "enum", name, size: size ?? 0, values };
      }
      case TAG.typedef:
        return { kind: "typedef", name, target: this.typeOf(entry) };
      case TAG.functionType:
        return this.#functionType(entry);
      default:
        return { kind: "qualified", qualifier: QUALIFIERS[entry.tag] ?? "const", target: this.typeOf(entry) };
    }
  }

  #array(entry: Entry): DataType {
    const [outer, ...inner] = childrenOf(entry, TAG.subrange).map((range) => this.#countOf(range));
    let element = this.typeOf(entry);
    for (const count of inner.reverse()) element = this.#add({ kind: "array", element, count });
    return { kind: "array", element, count: outer, isVector: entry.attributes.has(AT.vector) || undefined };
  }

  #countOf(range: Entry): number | undefined {
    const last = numberOf(this.#unit, range, AT.upperBound);
    return numberOf(this.#unit, range, AT.count) ?? (last === undefined ? undefined : last + 1);
  }

  #member(entry: Entry): Member {
    const unit = this.#unit;
    const named = { name: nameOf(unit, entry), type: this.typeOf(entry) };
    const expression = expressionOf(unit, entry, AT.memberLocation);
    const offset =
      expression?.operation === PLUS_CONSTANT
        ? expression.cursor.varying()
        : (numberOf(unit, entry, AT.memberLocation) ?? 0);
    const size = numberOf(unit, entry, AT.bitSize);
    if (size === undefined) return { ...named, offset };
    // Before DWARF 4, a bit-field is placed from the highest bit of the word that holds it.
    const wordEnd = 8 * (offset + (numberOf(unit, entry, AT.byteSize) ?? 0));
    const lowest =
      numberOf(unit, entry, AT.dataBitOffset) ?? wordEnd - (numberOf(unit, entry, AT.bitOffset) ?? 0) - size;
    return { ...named, offset: Math.floor(lowest / 8), bits: { offset: lowest, size } };
  }

  #functionType(entry: Entry): FunctionType {
    return {
      kind: "function",
      result: this.typeOf(entry),
      parameters: childrenOf(entry, TAG.parameter).map((parameter) => this.typeOf(parameter)),
      isVariadic: childrenOf(entry, TAG.moreParameters).length > 0,
    };
  }
}

function childrenOf({ children }: Entry, tag: number): Entry[] {
  return children.filter((child) => child.tag === tag);
}
