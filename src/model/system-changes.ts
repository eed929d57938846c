import { basename } from "node:path";
import {
  type AppEntry,
  type Definition,
  entriesOf,
  type Section,
  type Word,
  within,
} from "../syntax/definition/tree.ts";
import { error, type Note, type Span, warning } from "../text/diagnostic.ts";
import { isSlip } from "../text/slip.ts";
import { didYouMean } from "../text/suggest.ts";
import { sanitise } from "./names.ts";
import { expand } from "./paths.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { wordsOf } from "./settings.ts";

// `drop:` and `override:`, by which an .sdef changes the system that it includes.

export type ChangedList = "apps" | "kernelModules" | "commands";

export const NOUNS: Readonly<Record<ChangedList, string>> = {
  apps: "app",
  kernelModules: "kernel module",
  commands: "command",
};

/** An entry of one of a system's lists, or of `drop:`. */
export interface Keyed<Key> {
  readonly key: Key;
  readonly span: Span;
  /** Which of the system's sections holds it. */
  readonly position: number;
}

/** What `read` finds in each section, in the order written. */
export function inOrder<T extends object>(
  sections: readonly Section[],
  read: (one: readonly Section[]) => readonly T[],
): (T & { readonly position: number })[] {
  return sections.flatMap((section, position) => read([section]).map((entry) => ({ ...entry, position })));
}

/**
 * A drop is meant for what was included before it. So it spares the entries below it and those of its own file,
 * which are replacements, unless there are no others.
 */
export function withoutDropped<T extends Keyed<unknown>>(
  entries: readonly T[],
  drops: readonly Keyed<unknown>[],
): T[] {
  const gone = new Set<T>();
  const preferring = (all: T[], isPreferred: (entry: T) => boolean): T[] => {
    return all.some(isPreferred) ? all.filter(isPreferred) : all;
  };
  for (const { key, span, position } of drops) {
    const namesakes = entries.filter((entry) => entry.key === key);
    const included = preferring(namesakes, (entry) => entry.span.file !== span.file);
    for (const entry of preferring(included, (each) => each.position < position)) gone.add(entry);
  }
  return entries.filter((entry) => !gone.has(entry));
}

/** What an entry of `apps:` or `kernelModules:` is called, whether its file exists or not. */
export function stemOf(path: string): string {
  return basename(path).replace(/\.(?:adef|mdef)$|\.[^.]+(?:\.signed)?\.app$/, "");
}

/** The changes to one list of a system, and what is left of that list. */
export class Changes<T extends Keyed<string>> {
  readonly kept: readonly T[];
  /** The entry of `drop:`, for each name that has left the list. */
  readonly dropped: Map<string, Span> = new Map();
  /** The same, for each name that another entry has taken over. */
  readonly replaced: Map<string, Span> = new Map();
  readonly #blocks: readonly (AppEntry & { readonly key?: string })[];
  readonly #list: ChangedList;
  readonly #names: ReadonlySet<string>;
  readonly #mayHaveLostNames: boolean;
  readonly #reader: Reader;

  constructor(definition: Definition, list: ChangedList, entries: readonly T[], reader: Reader) {
    this.#list = list;
    this.#names = new Set(entries.map(({ key }) => key).filter(Boolean));
    this.#mayHaveLostNames = mayHaveLost(definition, list);
    this.#reader = reader;
    const drops = inOrder(definition.sections, (one) => {
      return wordsOf(within(one, "drop"), list, reader).flatMap((word) => {
        const key = this.lookUp(word, "drop");
        return key === undefined ? [] : { key, span: word.span };
      });
    });
    this.kept = withoutDropped(entries, drops);
    for (const { key, span } of drops) {
      (this.kept.some((entry) => entry.key === key) ? this.replaced : this.dropped).set(key, span);
      const listed = entries.find((entry) => entry.key === key && !this.kept.includes(entry));
      if (listed) reader.refer(span, listed.span);
    }
    this.#blocks = entriesOf(within(definition.sections, "override"), list, "apps").map((entry) => {
      if (!entry.block) {
        const message = `this overrides nothing; write '${entry.path.text} { settings }'`;
        reader.report(warning("empty-entry", message, entry.path.span));
      }
      return { ...entry, key: this.lookUp(entry.path, "override") };
    });
  }

  /** The entries of `override:` for one name, in the order written. */
  overridesOf(key: string): AppEntry[] {
    return this.#blocks.filter((block) => block.key === key);
  }

  private lookUp(word: Word, verb: "drop" | "override"): string | undefined {
    const text = expand(word, this.#reader);
    const name = this.#list === "commands" ? text : stemOf(text);
    const key = this.#names.has(name) ? name : [...this.#names].find((known) => sanitise(known) === name);
    // As in other lists, an entry that comes out empty is left out.
    if (key !== undefined || text === "" || this.#mayHaveLostNames) return key;
    const message = `this system has no ${NOUNS[this.#list]} '${name}' to ${verb}`;
    const { notes, fix } = didYouMean(name, word.span, this.#names);
    // The entry may be left from another release, and a fix would then drop an app that is wanted.
    const isSure = fix !== undefined && isSlip(name, fix.replacement);
    this.#reader.report(error("unknown-entry", message, word.span, { notes, fix: isSure ? fix : undefined }));
    return undefined;
  }
}

/** For a name that the system cannot use because of `drop:`. */
export function droppedHere(span: Span, wayOut: string): Note {
  return { message: `it is dropped here; ${wayOut}`, span };
}
