import { MOST_ERRORS } from "../../syntax/api/parse.ts";
import type { Heading } from "../../syntax/api/tree.ts";
import { type Details, type Diagnostic, error, type Located, type Span } from "../../text/diagnostic.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { Release } from "../../toolchain/release.ts";
import type { Reference } from "../types.ts";
import { SHORT_TYPE_NAMES } from "./legato16.ts";
import type { Api, ApiType, BasicType, BasicTypeName, Definition, Named, NamedType } from "./types.ts";

const BASIC_SIZES: Readonly<Record<BasicTypeName, number>> = {
  int8: 1,
  int16: 2,
  int32: 4,
  int64: 8,
  uint8: 1,
  uint16: 2,
  uint32: 4,
  uint64: 8,
  bool: 1,
  char: 1,
  double: 8,
  size: 4,
  string: 1,
  file: 0,
  le_result_t: 4,
  le_onoff_t: 4,
};

export const BASIC_TYPES: ReadonlyMap<string, BasicType> = new Map(
  Object.entries(BASIC_SIZES).map(([name, size]) => [
    name,
    { kind: "basic", name: name as BasicTypeName, size },
  ]),
);

/** What C programmers reach for, where spelling alone would suggest something else. */
const C_HABITS = new Map([
  ["int", "int32"],
  ["long", "int64"],
  ["float", "double"],
  ["size_t", "size"],
]);

/** The names that one file has declared so far, and where its mistakes go. */
export class Scope {
  readonly types = new Map<string, NamedType>();
  readonly definitions = new Map<string, Definition>();
  /** Without a value if the file could not be loaded, which has been reported. */
  readonly imports = new Map<string, Api | undefined>();
  /** Names whose declarations are broken. Using one is no further mistake. */
  readonly lostNames: Set<string>;
  readonly diagnostics: Diagnostic[] = [];
  readonly references: Reference[] = [];
  readonly release: Release;
  private readonly headings: readonly Heading[];
  private errorCount = 0;

  constructor(headings: readonly Heading[], lostNames: Iterable<string>, release: Release) {
    this.release = release;
    this.headings = headings;
    this.lostNames = new Set(lostNames);
  }

  /** Returns nothing, so that a caller can report and give up in one statement. */
  fail(code: string, message: string, span: Span, details?: Details): undefined {
    if (++this.errorCount <= MOST_ERRORS) this.diagnostics.push(error(code, message, span, details));
  }

  /** False, with an error, if `names` has it already. */
  declare<T extends { name: string; span: Span }>(names: Map<string, T>, item: T): boolean {
    const first = names.get(item.name);
    if (first) {
      const notes = [{ message: "first declared here", span: first.span }];
      this.fail("duplicate-name", `'${item.name}' is declared twice`, item.span, { notes });
    } else {
      names.set(item.name, item);
    }
    return !first;
  }

  findType(use: Located<string>): ApiType | undefined {
    const longName = this.release === "16.10" ? SHORT_TYPE_NAMES.get(use.value) : undefined;
    return BASIC_TYPES.get(longName ?? use.value) ?? this.find(use, "type", this.types, (api) => api.types);
  }

  findDefinition(use: Located<string>): Definition | undefined {
    return this.find(use, "constant", this.definitions, (api) => api.definitions);
  }

  private find<T extends NamedType | Definition>(
    { value, span }: Located<string>,
    noun: "type" | "constant",
    local: ReadonlyMap<string, T>,
    exported: (api: Api) => readonly T[],
  ): T | undefined {
    const [first = "", second] = value.split(".");
    const api = second === undefined ? undefined : this.imports.get(first);
    const found = api ? byName(exported(api)).get(second) : local.get(value);
    if (found) {
      this.references.push({ from: span, to: found.span });
      return found;
    }
    if (this.lostNames.has(first) || api?.isBroken || this.errorCount >= MOST_ERRORS) return undefined;
    if (second !== undefined && !api)
      return this.failImport(first, { ...span, end: span.start + first.length });

    const later = this.headings.find(({ name }) => name.value === value && name.span.start > span.start);
    if (later) {
      const notes = [{ message: "move this declaration above its first use", span: later.name.span }];
      return this.fail(`unknown-${noun}`, `'${value}' is used before it is declared`, span, { notes });
    }
    const imported = [...this.imports].flatMap(([file, each]) =>
      each ? exported(each).map(({ name }) => `${file}.${name}`) : [],
    );
    const basics = noun === "type" ? [...BASIC_TYPES.keys()] : [];
    const meant = imported.find((name) => name.endsWith(`.${value}`)) ?? (basics[0] && C_HABITS.get(value));
    const details = meant
      ? suggest(meant, span)
      : didYouMean(value, span, [...local.keys(), ...basics, ...imported]);
    return this.fail(`unknown-${noun}`, `there is no ${noun} '${value}'`, span, details);
  }

  private failImport(file: string, span: Span): undefined {
    if (this.imports.has(file)) return undefined;
    const { notes = [], fix } = didYouMean(file, span, this.imports.keys());
    return this.fail("missing-usetypes", `'${file}' has not been imported`, span, {
      notes: fix
        ? notes
        : [{ message: `add 'USETYPES ${file};' above; the imports of an import do not count` }],
      fix,
    });
  }
}

const indexes = new WeakMap<readonly Named[], unknown>();

function byName<T extends Named>(items: readonly T[]): ReadonlyMap<string | undefined, T> {
  if (!indexes.has(items)) indexes.set(items, new Map(items.map((item) => [item.name, item])));
  return indexes.get(items) as ReadonlyMap<string, T>;
}

function suggest(replacement: string, span: Span): Details {
  return {
    notes: [{ message: `did you mean '${replacement}'?` }],
    fix: { title: `Change to '${replacement}'`, span, replacement },
  };
}
