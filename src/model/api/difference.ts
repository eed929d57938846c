import { type Span, startOf } from "../../text/diagnostic.ts";
import { valueText } from "./hash.ts";
import type { Api, Declaration, Field, Named } from "./types.ts";

export interface Difference {
  /** Such as "function 'Get' returns int32 in the first, but returns bool in the second". */
  readonly message: string;
  readonly first: Span;
  readonly second: Span;
}

/** One thing that must be alike in two files, in words. */
interface Part {
  readonly text: string;
  readonly span: Span;
}

interface Pair<T> {
  readonly first: T;
  readonly second: T;
}

/** What to call the two files in the message. */
export type Labels = readonly [string, string];

/**
 * The first thing that keeps a client of one from talking to a server of the other. The hash misses the
 * parameters of handlers and the members of structs, so this may find something even where hashes are equal.
 */
export function firstDifference(
  first: Api,
  second: Api,
  labels: Labels = ["the first", "the second"],
): Difference | undefined {
  return new Comparison(labels).apis({ first, second });
}

class Comparison {
  private readonly labels: Labels;
  private readonly alike = new Map<Api, Api>();

  constructor(labels: Labels) {
    this.labels = labels;
  }

  apis(pair: Pair<Api>): Difference | undefined {
    if (pair.first === pair.second || this.alike.get(pair.first) === pair.second) return undefined;
    const tops = both(pair, ({ path }) => startOf(path));
    const lists = ["definitions", "events", "types", "functions"] as const;
    const difference =
      firstOf(lists, (list) =>
        this.declarations(
          both(pair, (api) => api[list]),
          tops,
        ),
      ) ?? this.imports(pair, tops);
    this.alike.set(pair.first, pair.second);
    return difference;
  }

  private imports(pair: Pair<Api>, tops: Pair<Span>): Difference | undefined {
    const imports = both(pair, (api) => api.imports);
    const parts = both(imports, (list) =>
      list.map(({ api, span }) => ({ text: `USETYPES ${api.name}`, span })),
    );
    if (imports.first.length !== imports.second.length) return this.parts("import", "", parts, tops);
    return firstOf(zip(imports), (each) => this.apis(both(each, ({ api }) => api)));
  }

  private declarations(lists: Pair<readonly Declaration[]>, tops: Pair<Span>): Difference | undefined {
    const [inFirst, inSecond] = this.labels;
    const titles = both(lists, (list) => new Set(list.map(title)));
    const extra = lists.first.find((each) => !titles.second.has(title(each)));
    if (extra) return { ...tops, first: extra.span, message: `${title(extra)} is only in ${inFirst}` };
    const missing = lists.second.find((each) => !titles.first.has(title(each)));
    if (missing)
      return { ...tops, second: missing.span, message: `${title(missing)} is only in ${inSecond}` };

    return firstOf(zip(lists), (pair) => {
      const spans = both(pair, ({ span }) => span);
      const { first, second } = both(pair, title);
      if (first !== second) {
        return {
          ...spans,
          message: `${first} comes before ${second} in ${inFirst}, but after it in ${inSecond}`,
        };
      }
      const summaries = both(pair, summary);
      if (summaries.first !== summaries.second) return this.unlike(first, summaries, spans);
      return this.parts(
        PART_NOUNS[pair.first.kind] ?? "parameter",
        ` of ${first}`,
        both(pair, partsOf),
        spans,
      );
    });
  }

  private parts(
    noun: string,
    owner: string,
    lists: Pair<readonly Part[]>,
    owners: Pair<Span>,
  ): Difference | undefined {
    for (let index = 0; index < Math.max(lists.first.length, lists.second.length); index++) {
      const { first, second } = both(lists, (list) => list[index]);
      const texts = both({ first, second }, (part) => (part ? `'${part.text}'` : "missing"));
      if (texts.first === texts.second) continue;
      const spans = { first: first?.span ?? owners.first, second: second?.span ?? owners.second };
      return this.unlike(
        `${noun} ${index + 1}${owner}`,
        both(texts, (text) => `is ${text}`),
        spans,
      );
    }
    return undefined;
  }

  private unlike(subject: string, { first, second }: Pair<string>, spans: Pair<Span>): Difference {
    return {
      ...spans,
      message: `${subject} ${first} in ${this.labels[0]}, but ${second} in ${this.labels[1]}`,
    };
  }
}

const PART_NOUNS: Readonly<Partial<Record<Declaration["kind"], string>>> = {
  enum: "item",
  bitmask: "item",
  struct: "member",
};

/** An enum and a bitmask with the same items are one protocol. */
function title({ kind, name }: Declaration): string {
  return `${kind === "bitmask" || kind === "enum" ? "type" : kind} '${name}'`;
}

function summary(declaration: Declaration): string {
  if (declaration.kind === "define") return `is ${valueText(declaration)}`;
  return declaration.kind === "function" ? `returns ${declaration.result?.name ?? "nothing"}` : "";
}

/** The names of members and of handlers' parameters are neither hashed nor sent, so they may differ. */
function partsOf(declaration: Declaration): Part[] {
  const part = ({ span }: Named, text: string): Part => ({ text, span });
  const bounds = ({ bound }: Field): string => (bound === undefined ? "" : `[${bound}]`);
  switch (declaration.kind) {
    case "enum":
    case "bitmask":
      return declaration.items.map((item) => part(item, `${item.name} = ${item.value}`));
    case "struct":
    case "handler": {
      const fields = declaration.kind === "struct" ? declaration.members : declaration.parameters;
      return fields.map((field) => part(field, field.type.name + bounds(field)));
    }
    case "function":
    case "event":
      return declaration.parameters.map((field) =>
        part(field, `${field.type.name} ${field.name}${bounds(field)} ${field.direction}`),
      );
    default:
      return [];
  }
}

function both<T, U>({ first, second }: Pair<T>, map: (item: T) => U): Pair<U> {
  return { first: map(first), second: map(second) };
}

function zip<T>(lists: Pair<readonly T[]>): Pair<T>[] {
  return lists.first.flatMap((first, index) => {
    const second = lists.second[index];
    return second === undefined ? [] : [{ first, second }];
  });
}

function firstOf<T>(
  items: readonly T[],
  compare: (item: T) => Difference | undefined,
): Difference | undefined {
  for (const item of items) {
    const difference = compare(item);
    if (difference) return difference;
  }
  return undefined;
}
