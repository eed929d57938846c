import {
  createToken,
  EmbeddedActionsParser,
  type IToken,
  Lexer,
  type ParserMethod,
  type TokenType,
} from "chevrotain";
import { type Diagnostic, error, type Span } from "../../text/diagnostic.ts";
import type { Word } from "./tree.ts";

// The `assets:` section of Legato 16.10. No other section has its shape, so the main lexer passes over it, and
// it is read here from the text.

export interface AssetFieldNode {
  readonly kind: "setting" | "variable" | "command";
  readonly name: Word;
  /** Absent for a command. */
  readonly type?: Word;
  readonly value?: Word;
}

export interface AssetNode {
  readonly name: Word;
  readonly fields: readonly AssetFieldNode[];
}

const token = (name: string, label: string, pattern: RegExp): TokenType =>
  createToken({ name, label, pattern });
const header = (name: string): TokenType => token(name, `'${name}:'`, new RegExp(`${name}\\s*:`));

const Layout = createToken({ name: "Layout", pattern: /\s+|\/\/.*|\/\*[\s\S]*?\*\//, group: Lexer.SKIPPED });
const Assets = header("assets");
const Settings = header("settings");
const Variables = header("variables");
const Commands = header("commands");
const Open = token("Open", "'{'", /\{/);
const Close = token("Close", "'}'", /\}/);
const Equals = token("Equals", "'='", /=/);
const Text = token("Text", "a word", /"[^"\n]*"|'[^'\n]*'|(?:[\w.+$-]|\/(?![/*]))+/);
const Stray = token("Stray", "a character", /[\s\S]/);
const TOKENS = [Layout, Assets, Settings, Variables, Commands, Open, Close, Equals, Text, Stray];

const EXAMPLE = "name = { settings: { int a = 1 } variables: { string b } commands: { c } }";

class AssetParser extends EmbeddedActionsParser {
  readonly lexer: Lexer = new Lexer(TOKENS, { positionTracking: "onlyOffset", skipValidations: true });
  /** Where the text that is read begins. */
  origin: Span = { file: "", start: 0, end: 0 };

  constructor() {
    super(TOKENS, { maxLookahead: 1 });
    this.performSelfAnalysis();
  }

  readonly section: ParserMethod<[], AssetNode[]> = this.RULE("section", () => {
    this.CONSUME(Assets);
    return this.inBraces(0, () => this.SUBRULE(this.asset));
  });

  private readonly asset: ParserMethod<[], AssetNode> = this.RULE("asset", () => {
    const name = this.word(0);
    this.CONSUME(Equals);
    const lists = this.inBraces(0, () => this.SUBRULE(this.fields));
    return { name, fields: lists.flat() };
  });

  private readonly fields: ParserMethod<[], AssetFieldNode[]> = this.RULE("fields", () => {
    const list = (
      index: number,
      opener: TokenType,
      field: () => AssetFieldNode,
    ): { ALT(): AssetFieldNode[] } => ({
      ALT: (): AssetFieldNode[] => {
        this.CONSUME(opener);
        return this.inBraces(index, field);
      },
    });
    return this.OR([
      list(0, Settings, () => ({ kind: "setting", ...this.SUBRULE(this.data) })),
      list(1, Variables, () => ({ kind: "variable", ...this.SUBRULE2(this.data) })),
      list(2, Commands, () => ({ kind: "command", name: this.word(0) })),
    ]);
  });

  private readonly data: ParserMethod<[], Omit<AssetFieldNode, "kind">> = this.RULE("data", () => {
    const [type, name] = [this.word(0), this.word(1)];
    const value = this.OPTION(() => {
      this.CONSUME(Equals);
      return this.word(2);
    });
    return { type, name, value };
  });

  spanOf({ startOffset, image }: IToken): Span {
    const start = this.origin.start + startOffset;
    return { file: this.origin.file, start, end: start + image.length };
  }

  /** `index` tells apart the uses in one rule. */
  private inBraces<T>(index: number, item: () => T): T[] {
    const items: T[] = [];
    this.consume(index, Open);
    this.many(index, () => items.push(item()));
    this.consume(index, Close);
    return items;
  }

  private word(index: number): Word {
    const read = this.consume(index, Text);
    return this.ACTION(() => ({ text: read.image, span: this.spanOf(read) }));
  }
}

let parser: AssetParser | undefined;

/** The main lexer reports each such section as retired, whatever the release. */
export function isAssetSection({ code, message }: Diagnostic): boolean {
  return code === "retired-syntax" && message.startsWith("'assets:'");
}

/** `name` is where `assets` stands in `text`. */
export function parseAssets(text: string, name: Span): AssetNode[] | Diagnostic {
  parser ??= new AssetParser();
  parser.origin = name;
  parser.input = untilClosed(parser.lexer.tokenize(text.slice(name.start)).tokens);
  const assets = parser.section();
  const found = parser.errors[0]?.token;
  if (!found) return assets;
  const notes = [{ message: `an asset is written: ${EXAMPLE}` }];
  return found.image
    ? error("syntax-error", `'${found.image}' is out of place in 'assets:'`, parser.spanOf(found), { notes })
    : error("syntax-error", "the '{' of 'assets' is never closed", name);
}

function untilClosed(tokens: IToken[]): IToken[] {
  let depth = 0;
  const last = tokens.findIndex(({ tokenType }) => {
    depth += Number(tokenType === Open) - Number(tokenType === Close);
    return tokenType === Close && depth === 0;
  });
  return last < 0 ? tokens : tokens.slice(0, last + 1);
}
