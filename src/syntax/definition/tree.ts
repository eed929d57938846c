import type { Diagnostic, Span } from "../../text/diagnostic.ts";
import type { DefinitionKind } from "./kinds.ts";
import type { BlockSpec, ListShape, ValueSpec } from "./sections/spec.ts";

/** As written: with its quotes, and its variables not yet substituted. */
export interface Word {
  readonly text: string;
  readonly span: Span;
}

/** Parts joined by dots. A part is a name, `*` or `<user>`. */
export interface Dotted {
  readonly parts: readonly [Word, ...Word[]];
  readonly span: Span;
}

export interface PathEntry {
  readonly path: Word;
  /** With their brackets. */
  readonly options: readonly Word[];
}

export interface ApiEntry extends PathEntry {
  readonly alias?: Word;
}

export interface MappingEntry {
  readonly permissions?: Word;
  readonly source: Word;
  readonly destination: Word;
}

export interface TreeEntry {
  readonly permissions?: Word;
  readonly name: Word;
}

export interface Assignment {
  readonly name: Dotted;
  readonly value: Word;
}

export interface Pair {
  readonly name: Word;
  readonly value: Word;
}

export interface Call {
  readonly name?: Word;
  readonly words: readonly Word[];
  readonly span: Span;
}

export interface BindingEntry {
  readonly client: Dotted;
  readonly server: Dotted;
}

export interface CommandEntry {
  readonly name: Word;
  readonly app: Word;
  readonly path: Word;
}

export interface ExternEntry {
  readonly alias?: Word;
  readonly target: Dotted;
}

export interface AppEntry {
  readonly path: Word;
  readonly overrides: readonly Section[];
  /** The braces around the overrides, if there are any. */
  readonly block?: Span;
}

export interface Entries {
  paths: PathEntry;
  apis: ApiEntry;
  mappings: MappingEntry;
  trees: TreeEntry;
  assignments: Assignment;
  pairs: Pair;
  calls: Call;
  bindings: BindingEntry;
  commands: CommandEntry;
  externs: ExternEntry;
  apps: AppEntry;
  sections: never;
}

interface SectionHead {
  /** Its name in the table. After a slip of the keyboard, that is not what `nameSpan` holds. */
  readonly name: string;
  readonly nameSpan: Span;
  readonly span: Span;
}

export interface ValueSection extends SectionHead {
  readonly shape: "value";
  readonly spec: ValueSpec;
  /** Absent after a syntax error. */
  readonly value?: Word;
}

export interface BlockSection<S extends keyof Entries> extends SectionHead {
  readonly shape: S;
  readonly spec: BlockSpec;
  readonly entries: readonly Entries[S][];
  readonly sections: readonly Section[];
}

export type Section = ValueSection | { [S in keyof Entries]: BlockSection<S> }[keyof Entries];

export interface Include {
  readonly span: Span;
  readonly path: string;
}

export interface Definition {
  readonly kind: DefinitionKind;
  readonly path: string;
  /** Those of included files too, in the order read. */
  readonly sections: readonly Section[];
  readonly includes: readonly Include[];
  /** The names of the variables that had no value when an `#if` or `#elif` read them. */
  readonly unsetInConditions: readonly Word[];
  readonly diagnostics: readonly Diagnostic[];
}

// These run thousands of times for each keystroke in an editor, where flatMap's cost shows.

/** Sections may repeat, so this joins the entries of all that are called `name`. */
export function entriesOf<S extends ListShape>(
  sections: readonly Section[],
  name: string,
  shape: S,
): Entries[S][] {
  const entries: Entries[S][] = [];
  for (const section of sections) {
    if (section.name !== name || section.shape !== shape) continue;
    for (const entry of (section as BlockSection<S>).entries) entries.push(entry);
  }
  return entries;
}

/** What each section called `name` holds, one list for each. */
export function blocksOf(sections: readonly Section[], name: string): (readonly Section[])[] {
  const blocks: (readonly Section[])[] = [];
  for (const section of sections) {
    if (section.name === name && section.shape !== "value") blocks.push(section.sections);
  }
  return blocks;
}

export function within(sections: readonly Section[], name: string): Section[] {
  const inner: Section[] = [];
  for (const block of blocksOf(sections, name)) for (const section of block) inner.push(section);
  return inner;
}

export function valuesOf(sections: readonly Section[], name: string): Word[] {
  const values: Word[] = [];
  for (const section of sections) {
    if (section.name === name && section.shape === "value" && section.value) values.push(section.value);
  }
  return values;
}

export function dottedText(name: Dotted): string {
  return name.parts.map((part) => part.text).join(".");
}
