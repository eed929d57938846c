import {
  EmbeddedActionsParser,
  EOF,
  type IParserErrorMessageProvider,
  isRecognitionException,
  type ParserMethod,
  type TokenType,
  tokenLabel,
  tokenMatcher,
} from "chevrotain";
import { error, joinSpans, type Span } from "../../text/diagnostic.ts";
import type { Problems } from "./problems.ts";
import type { BlockSpec, ValueSpec } from "./sections/spec.ts";
import * as t from "./tokens.ts";
import type * as tree from "./tree.ts";

type Rule<T> = ParserMethod<[], T>;

const examples: Readonly<Record<keyof tree.Entries, string>> = {
  paths: "path",
  apis: "alias = file.api [option]",
  mappings: "[r] source destination",
  trees: "[r] tree",
  assignments: "name = value",
  pairs: '"name": "value"',
  calls: "name = ( first second )",
  bindings: "client.interface -> server.interface",
  commands: "name = app:/bin/program",
  externs: "alias = dotted.name",
  apps: "path { overrides }",
  sections: "name: value",
};

function expected(types: readonly (TokenType | undefined)[]): string {
  // Only `buildVars` takes '?=', so it would be bad advice in any other list of assignments.
  const labels = types.flatMap((type) => (type && type !== t.DefaultsTo ? tokenLabel(type) : []));
  return [...new Set(labels)].join(" or ");
}

/** Each says only what was expected; `recover` makes a sentence of it. */
const errorMessageProvider: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: (options) => expected([options.expected]),
  buildNoViableAltMessage: (options) => expected(options.expectedPathsPerAlt.flat().map(([first]) => first)),
  buildEarlyExitMessage: (options) => expected(options.expectedIterationPaths.map(([first]) => first)),
  buildNotAllInputParsedMessage: () => expected([t.Header]),
};

/** The grammar of all four kinds of definition file. Which sections each has is the business of the tables. */
export class DefinitionParser extends EmbeddedActionsParser {
  #problems?: Problems;

  /** Validating the grammar is slow, so only the tests do it. */
  constructor(validatesGrammar = false) {
    super(t.vocabulary, { maxLookahead: 2, skipValidations: !validatesGrammar, errorMessageProvider });
    this.performSelfAnalysis();
  }

  parse(tokens: t.Token[], problems: Problems): tree.Section[] {
    this.#problems = problems;
    this.input = tokens;
    return this.definition() ?? [];
  }

  private readonly definition: Rule<tree.Section[]> = this.RULE("definition", () => {
    return this.repeat("sections", () => this.SUBRULE(this.section));
  });

  private readonly section: Rule<tree.Section> = this.RULE("section", () => {
    return this.OR(this.#sectionAlternatives);
  });

  private readonly valueSection: Rule<tree.Section> = this.RULE("valueSection", () => {
    const header = this.token(t.headers.value);
    const value = this.OPTION(() => this.token(t.Path));
    return this.ACTION<tree.Section>(() => {
      if (!value)
        this.#problems?.add(error("syntax-error", `'${header.text}:' needs one value`, header.span));
      return { shape: "value", spec: header.spec as ValueSpec, value, ...headOf(header, value ?? header) };
    });
  });

  private readonly dotted: Rule<tree.Dotted> = this.RULE("dottedName", () => {
    const first = this.SUBRULE(this.part);
    const rest: tree.Word[] = [];
    this.MANY(() => {
      this.CONSUME(t.Dot);
      rest.push(this.SUBRULE2(this.part));
    });
    return this.ACTION<tree.Dotted>(() => ({
      parts: [first, ...rest],
      span: joinSpans(first.span, (rest.at(-1) ?? first).span),
    }));
  });

  private readonly part: Rule<tree.Word> = this.RULE("namePart", () => this.oneOf(t.Name, t.User, t.Star));

  private readonly pathEntry: Rule<tree.PathEntry> = this.RULE("pathEntry", () => {
    const path = this.token(t.Path);
    const options: tree.Word[] = [];
    this.MANY(() => options.push(this.token(t.Bracketed)));
    return { path, options };
  });

  private readonly apiEntry: Rule<tree.ApiEntry> = this.RULE("apiEntry", () => {
    const alias = this.alias(t.Path);
    return { alias, ...this.SUBRULE(this.pathEntry) };
  });

  private readonly mapping: Rule<tree.MappingEntry> = this.RULE("mapping", () => ({
    permissions: this.OPTION(() => this.token(t.Bracketed)),
    source: this.token(t.Path),
    destination: this.token(t.Path, 2),
  }));

  private readonly treeEntry: Rule<tree.TreeEntry> = this.RULE("treeEntry", () => ({
    permissions: this.OPTION(() => this.token(t.Bracketed)),
    name: this.oneOf(t.Name, t.Dot),
  }));

  private readonly assignment: Rule<tree.Assignment> = this.RULE("assignment", () => {
    const name = this.SUBRULE(this.dotted);
    this.oneOf(t.Equals, t.DefaultsTo);
    return { name, value: this.token(t.Path) };
  });

  private readonly pair: Rule<tree.Pair> = this.RULE("pair", () => {
    const name = this.oneOf(t.Path, t.Name);
    this.CONSUME(t.Colon);
    return { name, value: this.token(t.Path, 2) };
  });

  private readonly call: Rule<tree.Call> = this.RULE("call", () => {
    const name = this.OPTION(() => this.nameAndEquals(t.Name));
    const open = this.token(t.OpenParen);
    const words: tree.Word[] = [];
    this.MANY(() => words.push(this.token(t.Path)));
    const close = this.token(t.CloseParen);
    return this.ACTION(() => ({ name, words, span: joinSpans((name ?? open).span, close.span) }));
  });

  private readonly binding: Rule<tree.BindingEntry> = this.RULE("binding", () => {
    const client = this.SUBRULE(this.dotted);
    this.CONSUME(t.Arrow);
    return { client, server: this.SUBRULE2(this.dotted) };
  });

  private readonly command: Rule<tree.CommandEntry> = this.RULE("command", () => {
    const name = this.nameAndEquals(t.Name);
    const app = this.token(t.Name);
    this.CONSUME(t.Colon);
    return { name, app, path: this.token(t.Path) };
  });

  private readonly externEntry: Rule<tree.ExternEntry | tree.Section> = this.RULE("externEntry", () => {
    return this.OR<tree.ExternEntry | tree.Section>([
      { ALT: () => this.SUBRULE(this.section) },
      { ALT: () => ({ alias: this.alias(t.Name), target: this.SUBRULE(this.dotted) }) },
    ]);
  });

  private readonly appEntry: Rule<tree.AppEntry> = this.RULE("appEntry", () => {
    const path = this.token(t.Path);
    const block = this.OPTION(() => this.braces("sections", this.section));
    return { path, overrides: block?.items ?? [], block: block?.span };
  });

  readonly #sectionAlternatives: { ALT: () => tree.Section }[] = [
    this.valueSection,
    this.blockSection("sections", this.section),
    this.blockSection("paths", this.pathEntry),
    this.blockSection("apis", this.apiEntry),
    this.blockSection("mappings", this.mapping),
    this.blockSection("trees", this.treeEntry),
    this.blockSection("assignments", this.assignment),
    this.blockSection("pairs", this.pair),
    this.blockSection("calls", this.call),
    this.blockSection("bindings", this.binding),
    this.blockSection("commands", this.command),
    this.blockSection("externs", this.externEntry),
    this.blockSection("apps", this.appEntry),
  ].map((rule, index) => ({ ALT: () => this.subrule(index, rule) }));

  private blockSection<S extends keyof tree.Entries>(
    shape: S,
    item: Rule<tree.Entries[S] | tree.Section>,
  ): Rule<tree.Section> {
    return this.RULE(`${shape}Section`, () => {
      const header = this.token(t.headers[shape]);
      const block = this.braces(shape, item);
      return this.ACTION(() => {
        const sections = block.items.filter((entry) => "shape" in entry);
        const entries = block.items.filter((entry) => !("shape" in entry));
        return {
          shape,
          spec: header.spec as BlockSpec,
          entries,
          sections,
          ...headOf(header, block),
        } as tree.Section;
      });
    });
  }

  private braces<T>(shape: keyof tree.Entries, item: Rule<T>): { items: T[]; span: Span } {
    const open = this.token(t.Open);
    const items = this.repeat(shape, () => this.SUBRULE(item));
    const close = this.token(t.Close);
    return { items, span: this.ACTION(() => joinSpans(open.span, close.span)) };
  }

  /** `MANY`, except that a broken item is reported and passed, where `MANY` would stop at it. */
  private repeat<T>(shape: keyof tree.Entries, item: () => T): T[] {
    const items: T[] = [];
    if (this.RECORDING_PHASE) this.MANY(item);
    while (!this.RECORDING_PHASE && !this.isAtBlockEnd()) {
      const first = this.LA(1);
      try {
        items.push(item());
      } catch (cause) {
        if (!isRecognitionException(cause as Error)) throw cause;
        this.recover(shape, first as t.Token, (cause as Error).message);
      }
    }
    return items;
  }

  private recover(shape: keyof tree.Entries, first: t.Token, expectation: string): void {
    const found = this.LA(1) as t.Token;
    const previous = this.LA(0) as t.Token;
    const isCutShort = found !== first && (found.startsLine || this.isAtBlockEnd());
    const message = `expected ${expectation}${isCutShort ? ` after '${previous.text}'` : `, not '${found.text}'`}`;
    const notes = [{ message: `an entry here is written: ${examples[shape]}` }];
    this.#problems?.add(error("syntax-error", message, (isCutShort ? previous : found).span, { notes }));
    // Chevrotain copies its own list of errors on each new one.
    this.errors = [];
    if (isCutShort) return;
    let depth = 0;
    do {
      depth += Number(this.isAt(t.Open)) - Number(this.isAt(t.Close));
      this.SKIP_TOKEN();
    } while (depth > 0 || !(this.isAtBlockEnd() || (this.LA(1) as t.Token).startsLine));
  }

  private isAt(type: TokenType): boolean {
    return tokenMatcher(this.LA(1), type);
  }

  private isAtBlockEnd(): boolean {
    return this.isAt(t.Close) || this.isAt(EOF);
  }

  /** `occurrence` tells apart the uses of one kind of token in one rule. */
  private token(type: TokenType, occurrence = 0): t.Token {
    return this.consume(occurrence, type) as t.Token;
  }

  private oneOf(...types: TokenType[]): t.Token {
    return this.OR(types.map((type) => ({ ALT: () => this.token(type) })));
  }

  private nameAndEquals(type: TokenType): t.Token {
    const name = this.token(type, 1);
    this.CONSUME(t.Equals);
    return name;
  }

  private alias(type: TokenType): t.Token | undefined {
    return this.OPTION(() => this.nameAndEquals(type));
  }
}

function headOf(header: t.Token, last: { span: Span }): Pick<tree.Section, "name" | "nameSpan" | "span"> {
  return { name: header.text, nameSpan: header.span, span: joinSpans(header.span, last.span) };
}
