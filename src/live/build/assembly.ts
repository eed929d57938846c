// What gcc's assembly defines. Only lines in gcc's own spelling, with its tabs, are read: what a source defines in
// an `asm` statement is left as it is.
import type { SymbolKind } from "../description.ts";

/** The text is Latin-1, so that any bytes pass through. */
export const NAME: string = String.raw`[\w.$\x80-\xff]+`;

interface Defined {
  readonly name: string;
  /** It is neither weak nor exported, so the assembler may settle references to it. */
  readonly isBoundHere: boolean;
}

export interface DefinedFunction extends Defined {
  readonly kind: "function";
  readonly isThumb: boolean;
  /** The indices of the lines with its label and with its `.size`. */
  readonly start: number;
  readonly end: number;
  /** The last directive that aligned it. */
  readonly alignment?: string;
}

export interface DefinedData extends Defined {
  readonly kind: Exclude<SymbolKind, "function">;
  readonly size: number;
}

/** An alias has the lines of its target. */
export type Definition = (DefinedFunction | DefinedData) & { readonly aliasOf?: string };

/** A string, or another constant without a name. */
export interface Literal {
  readonly label: string;
  /** The index of its first line, which may be one that aligns it. */
  readonly start: number;
  readonly needsRelocating: boolean;
}

export interface Assembly {
  readonly lines: readonly string[];
  /** Aliases come last. */
  readonly definitions: readonly Definition[];
  readonly literals: readonly Literal[];
}

interface Section {
  readonly name: string;
  readonly flags: string;
}

const DIRECTIVE = new RegExp(String.raw`^\t\.(\w+)(?:[\t ](${NAME})(?:, ?(.*))?)?`);
const LABEL = new RegExp(`^(${NAME}):$`);
const ALIGNMENT = /^\t\.(?:p2)?align[\t ]/;
const BARE_SECTIONS: Readonly<Record<string, string>> = { text: "ax", data: "aw", bss: "aw" };

export function parseAssembly(text: string): Assembly {
  const lines = text.split("\n");
  const reader = new Reader();
  for (const [index, line] of lines.entries()) {
    if (line.startsWith("\t.")) reader.directive(line, index);
    else if (line.endsWith(":")) reader.label(line, index, ALIGNMENT.test(lines[index - 1] ?? ""));
  }
  return { lines, definitions: reader.definitions(), literals: reader.literals };
}

/** A label, and what was in force there. */
interface Place {
  readonly start: number;
  readonly section: Section;
  readonly isThumb: boolean;
  readonly alignment?: string;
}

class Reader {
  readonly literals: Literal[] = [];
  readonly #sections = new Map<string, Section>();
  readonly #types = new Map<string, string>();
  readonly #sizes = new Map<string, { readonly size: number; readonly line: number }>();
  readonly #places = new Map<string, Place>();
  readonly #aliases = new Map<string, string>();
  readonly #marks = { global: new Set<string>(), weak: new Set<string>(), hidden: new Set<string>() };
  #section: Section = { name: ".text", flags: "ax" };
  #alignment?: string;
  #isThumb = false;

  directive(line: string, index: number): void {
    const [, directive = "", name = "", rest = ""] = DIRECTIVE.exec(line) ?? [];
    const bareFlags = BARE_SECTIONS[directive];
    if (typeof bareFlags === "string") this.#enter(`.${directive}`, bareFlags);
    else if (ALIGNMENT.test(line)) this.#alignment = line;
    else if (directive === "thumb_func") this.#isThumb = true;
    else if (directive === "thumb_set") this.#aliases.set(name, rest);
    else if (line[directive.length + 2] === "\t") this.#declare(directive, name, rest, line, index);
  }

  label(line: string, index: number, isAligned: boolean): void {
    const name = LABEL.exec(line)?.[1] ?? "";
    const section = this.#section;
    if (/^\.LC\d+$/.test(name) && kindOfData(section) === "constant" && !/[Gx]/.test(section.flags)) {
      const start = isAligned ? index - 1 : index;
      this.literals.push({ label: name, start, needsRelocating: section.flags.includes("w") });
    } else if (this.#types.has(name) && !name.startsWith(".L")) {
      this.#places.set(name, { start: index, section, isThumb: this.#isThumb, alignment: this.#alignment });
      this.#isThumb = false;
    }
  }

  definitions(): Definition[] {
    const byName = new Map<string, Definition>();
    for (const [name, place] of this.#places) {
      const definition = this.#define(name, place);
      if (definition) byName.set(name, definition);
    }
    for (const [name, target] of this.#aliases) {
      const aliased = byName.get(target);
      // An `ifunc` is spelt as an alias of the function that chooses its code.
      const isIndirect = this.#types.get(name) === "gnu_indirect_function";
      if (!aliased || isIndirect || name.startsWith(".L")) continue;
      const aliasOf = aliased.aliasOf ?? target;
      byName.set(name, { ...aliased, name, aliasOf, isBoundHere: this.#isBoundHere(name) });
    }
    return [...byName.values()];
  }

  #declare(directive: string, name: string, rest: string, line: string, index: number): void {
    switch (directive) {
      case "section": {
        const [, section = "", flags] = /^\t\.section\t([^,]+)(?:,"(\w*)")?/.exec(line) ?? [];
        this.#enter(section, flags ?? this.#sections.get(section)?.flags ?? "a");
        break;
      }
      case "type":
        this.#types.set(name, rest.slice(1));
        break;
      case "size":
        this.#sizes.set(name, { size: Number(rest), line: index });
        break;
      case "comm":
        this.#types.set(name, "object");
        this.#sizes.set(name, { size: Number.parseInt(rest, 10), line: index });
        this.#places.set(name, { start: index, section: { name: ".bss", flags: "aw" }, isThumb: false });
        break;
      case "set":
        this.#aliases.set(name, rest);
        break;
      case "globl":
      case "global":
        this.#marks.global.add(name);
        break;
      case "hidden":
      case "internal":
      case "protected":
        this.#marks.hidden.add(name);
        break;
      case "weak":
        this.#marks.weak.add(name);
    }
  }

  #enter(name: string, flags: string): void {
    this.#section = { name, flags };
    this.#sections.set(name, this.#section);
    this.#alignment = undefined;
  }

  #define(name: string, { start, section, isThumb, alignment }: Place): Definition | undefined {
    const sized = this.#sizes.get(name);
    // The linker may drop a section that is in a group, as those of C++ templates are.
    if (!sized || section.flags.includes("G") || !section.flags.includes("a")) return undefined;
    const defined = { name, isBoundHere: this.#isBoundHere(name) };
    const type = this.#types.get(name);
    if (type === "function")
      return { ...defined, kind: "function", isThumb, start, end: sized.line, alignment };
    if (type !== "object" || Number.isNaN(sized.size)) return undefined;
    return { ...defined, kind: kindOfData(section), size: sized.size };
  }

  #isBoundHere(name: string): boolean {
    const { global, weak, hidden } = this.#marks;
    return !weak.has(name) && (!global.has(name) || hidden.has(name));
  }
}

function kindOfData({ name, flags }: Section): DefinedData["kind"] {
  if (flags.includes("T")) return "thread-local";
  return flags.includes("w") && !isReadOnlyOnceRelocated(name) ? "variable" : "constant";
}

/** With -fdata-sections a variable called `ro` lies in `.data.rel.ro` too, and the linker then protects it. */
export function isReadOnlyOnceRelocated(section: string): boolean {
  return /^\.data\.rel\.ro(?:\.|$)/.test(section);
}

/** The indices of the lines between a function's label and its end. */
export function* bodyOf({ start, end }: DefinedFunction): Generator<number> {
  for (let index = start + 1; index < end; index++) yield index;
}

export function functionsOf({ definitions }: Assembly): DefinedFunction[] {
  return definitions.flatMap((it) => (it.kind === "function" && it.aliasOf === undefined ? [it] : []));
}
