// Sections are a table. The lexer, validation, did-you-mean, completion and hover all read it.

/** The config tree of a device holds signed 32-bit integers. */
export const LARGEST_INTEGER: number = 2 ** 31 - 1;

export type ValueType =
  | { readonly type: "choice"; readonly values: readonly string[] }
  | { readonly type: "boolean" }
  | { readonly type: "integer"; readonly min: number; readonly max: number; readonly allowsNever?: boolean }
  /** `values` are only suggestions. */
  | { readonly type: "text"; readonly values?: readonly string[] };

/** How the entries of a block are written. */
export type ListShape =
  /** `path [option]...` */
  | "paths"
  /** `alias = file.api [option]...` */
  | "apis"
  /** `[permissions] source destination` */
  | "mappings"
  /** `[permissions] tree` */
  | "trees"
  /** `name = value` */
  | "assignments"
  /** `"name": "value"` */
  | "pairs"
  /** `name = ( words... )` */
  | "calls"
  /** `client -> server` */
  | "bindings"
  /** `name = app:/path` */
  | "commands"
  /** `alias = dotted.name`, among sections */
  | "externs"
  /** `path { sections }` */
  | "apps";

export type Shape = "value" | "sections" | ListShape;

export interface ValueSpec {
  readonly shape: "value";
  readonly doc: string;
  readonly value: ValueType;
  readonly default?: string | number | boolean;
  /** Otherwise the last one counts. */
  readonly once?: boolean;
}

export interface BlockSpec {
  readonly shape: "sections" | ListShape;
  readonly doc: string;
  readonly sections?: SectionTable;
  /** The `[options]` that an entry may have, each with its meaning. */
  readonly options?: Readonly<Record<string, string>>;
  /** Its entries are set as they are read, so that later directives see them. */
  readonly setsVariables?: boolean;
  /** One entry may stand without braces, as old files have it. */
  readonly allowsBareEntry?: boolean;
}

/** Known, so that it can be explained, but never read. */
export interface RetiredSpec {
  readonly shape: "retired";
  /** What became of it, and what to write instead. */
  readonly doc: string;
}

export type SectionSpec = ValueSpec | BlockSpec | RetiredSpec;
export type SectionTable = Readonly<Record<string, SectionSpec>>;

/** Safe for any text: `constructor` is no section. */
export function specOf(table: SectionTable | undefined, name: string): SectionSpec | undefined {
  return table && Object.hasOwn(table, name) ? table[name] : undefined;
}

export function integer(doc: string, min: number, fallback?: number): ValueSpec {
  return { shape: "value", doc, value: { type: "integer", min, max: LARGEST_INTEGER }, default: fallback };
}

export function choice(doc: string, values: readonly string[], fallback?: string): ValueSpec {
  return { shape: "value", doc, value: { type: "choice", values }, default: fallback };
}

export function text(doc: string, values?: readonly string[]): ValueSpec {
  return { shape: "value", doc, value: { type: "text", values } };
}

export function group(doc: string, sections: SectionTable): BlockSpec {
  return { shape: "sections", doc, sections };
}
