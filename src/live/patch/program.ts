import { groupedBy } from "../../text/order.ts";
import type {
  LiveCpu,
  ModuleDescription,
  ProgramDescription,
  UnitDescription,
  UnitRelocation,
  UnitSection,
  UnitSymbol,
} from "../description.ts";
import type { Type } from "../types/type.ts";
import type { Place } from "./findings.ts";

/** A unit, as a part of one program. */
export interface Unit extends UnitDescription {
  /** Among all the units of the program. */
  readonly index: number;
  readonly module: ModuleDescription;
  readonly pieces: readonly Piece[];
  readonly definitions: readonly Definition[];
}

/** A section, which is what a linker moves as one. */
export interface Piece extends UnitSection {
  readonly unit: Unit;
  /** Mostly one, or none for a literal. */
  readonly definitions: readonly Definition[];
}

export interface Definition extends UnitSymbol {
  /** In its unit. */
  readonly index: number;
  readonly unit: Unit;
  readonly piece: Piece;
}

export type Target =
  | { readonly kind: "definition"; readonly definition: Definition }
  /** A literal, or a place inside a function. */
  | { readonly kind: "piece"; readonly piece: Piece }
  | { readonly kind: "import"; readonly name: string; readonly isWeak: boolean };

/** A relocation, with its name looked up. */
export interface Link extends Omit<UnitRelocation, "target"> {
  readonly target: Target;
}

/** A description, with names bound as the linkers bind them. */
export class Program {
  readonly cpu: LiveCpu;
  readonly modules: readonly ModuleDescription[];
  readonly units: readonly Unit[];
  /** Without the variables that another of the same name overrides. */
  readonly definitions: readonly Definition[];
  /** In the order of the modules. */
  readonly #globals: ReadonlyMap<string, readonly Definition[]>;
  readonly #links = new Map<Piece, readonly Link[]>();

  constructor({ cpu, modules }: ProgramDescription) {
    this.cpu = cpu;
    this.modules = modules;
    this.units = modules
      .flatMap((module) => module.units.map((unit) => ({ module, unit })))
      .map(({ module, unit }, index) => toUnit(unit, module, index));
    const all = this.units.flatMap(({ definitions }) => definitions);
    const globals = all.filter(({ binding }) => binding !== "local");
    this.#globals = groupedBy(globals, ({ name }) => name);
    this.definitions = all.filter((each) => this.standInFor(each) === each);
  }

  /** What `unit` gets if it uses a global name. An exported name goes to the first module that exports it. */
  lookUp(name: string, { module }: Unit): Definition | undefined {
    const all = this.#globals.get(name) ?? [];
    const strongestOf = (holder?: ModuleDescription): Definition | undefined => {
      const held = all.filter(({ unit }) => unit.module === holder);
      return held.find(({ binding }) => binding === "global") ?? held[0];
    };
    const own = strongestOf(module);
    if (own && !own.isExported) return own;
    return strongestOf(all.find(({ isExported }) => isExported)?.unit.module);
  }

  /** What its entry in a unit's table leads to. An overridden function still has its own code. */
  standInFor(definition: Definition): Definition {
    return definition.kind === "function" ? definition : this.#winnerOver(definition);
  }

  #winnerOver(definition: Definition): Definition {
    if (definition.binding === "local") return definition;
    return this.lookUp(definition.name, definition.unit) ?? definition;
  }

  linksOf(piece: Piece): readonly Link[] {
    const links = this.#links.get(piece) ?? piece.relocations.map((each) => this.#link(piece.unit, each));
    this.#links.set(piece, links);
    return links;
  }

  /** The links of a piece, and of the literals that it leads to, each with the piece that holds it. */
  deepLinksOf(start: Piece): [Piece, Link][] {
    const pieces = new Set([start]);
    const found: [Piece, Link][] = [];
    for (const piece of pieces) {
      for (const link of this.linksOf(piece)) {
        found.push([piece, link]);
        if (link.target.kind === "piece" && isLiteral(link.target.piece)) pieces.add(link.target.piece);
      }
    }
    return found;
  }

  /** What the code or the initial value in a piece names. */
  usedBy(piece: Piece): Definition[] {
    return this.deepLinksOf(piece).flatMap(([, { target }]) =>
      target.kind === "definition" ? target.definition : [],
    );
  }

  #link(unit: Unit, relocation: UnitRelocation): Link {
    const { offset, type, addend, target } = relocation;
    const bound = (definition: Definition, distance = 0): Link => {
      return { offset, type, addend: addend - distance, target: { kind: "definition", definition } };
    };
    if (target.kind === "symbol") return bound(this.#winnerOver(itemOf(unit.definitions, target.index)));
    if (target.kind === "external") {
      // The word through which unwind tables find their personality routine has a name, but no entry in the table.
      const word =
        target.name.startsWith("DW.ref.") && unit.pieces.find(({ name }) => name.endsWith(target.name));
      if (word) return { offset, type, addend, target: { kind: "piece", piece: word } };
      const definition = this.lookUp(target.name, unit);
      if (definition) return bound(definition);
      return { offset, type, addend, target: { kind: "import", name: target.name, isWeak: target.isWeak } };
    }
    const piece = itemOf(unit.pieces, target.index);
    const [first] = piece.definitions;
    // Variables that share a section are never parted, so one of them can stand for all.
    if (first && piece.kind !== "code") return bound(first, first.offset);
    return { offset, type, addend, target: { kind: "piece", piece } };
  }
}

/** It has no name, so it goes by its content. */
export function isLiteral({ definitions }: Piece): boolean {
  return definitions.length === 0;
}

/** Of a literal: whether a copy will do. The sanitizers' records are writable, but hold none of the user's state. */
export function canBeCopied({ kind, name }: Piece): boolean {
  return kind === "constant" || (kind !== "code" && /\.L(?:ubsan|ASAN)|\.DW\.ref\./.test(name));
}

/** By the compiler, as `__func__` and the sanitizers' constructors are. */
export function isMadeUp({ kind, key, type }: Definition): boolean {
  if (kind === "constant") return type === undefined || /\/__\w+__(?:#\d+)?$/.test(key);
  return /^(?:_sub_[ID]_|_GLOBAL__sub_|__odr_asan)/.test(key);
}

/** Thread-local or not. */
export function isVariable({ kind }: Definition): boolean {
  return kind === "variable" || kind === "thread-local";
}

export function typeOf({ unit, type }: Definition): Type | undefined {
  return type === undefined ? undefined : { types: unit.types, index: type };
}

export function placeOf(item: Unit | Definition): Place {
  if ("unit" in item) return { ...placeOf(item.unit), line: item.line };
  return { file: `${item.component}/${item.file}` };
}

/** As the source has it. A static of a function comes after that function's name, as in `tick/count`. */
export function titleOf({ key }: Definition): string {
  return key
    .replace(/^_\w+_(COMPONENT_INIT(?:_ONCE)?)\b/, "$1")
    .replace(/^mk_live_transform_variable_(\w+)/, "HCU_TRANSFORM($1)")
    .replace(/^mk_live_transform_type_(\w+)/, "HCU_TRANSFORM_TYPE($1)");
}

function toUnit(description: UnitDescription, module: ModuleDescription, index: number): Unit {
  const pieces: (Piece & { definitions: Definition[] })[] = [];
  const definitions: Definition[] = [];
  const unit: Unit = { ...description, index, module, pieces, definitions };
  // Spelt out, since spreading takes several times as long, and a program has tens of thousands of these.
  for (const { name, kind, alignment, size, bytes, relocations, describes } of description.sections) {
    pieces.push({ name, kind, alignment, size, bytes, relocations, describes, unit, definitions: [] });
  }
  for (const [index, symbol] of description.symbols.entries()) {
    const piece = itemOf(pieces, symbol.section);
    const definition = Object.assign({ index, unit, piece }, symbol);
    piece.definitions.push(definition);
    definitions.push(definition);
  }
  return unit;
}

function itemOf<T>(items: readonly T[], index: number): T {
  const item = items[index];
  if (item === undefined) throw new RangeError(`a description refers to item ${index} of ${items.length}`);
  return item;
}
