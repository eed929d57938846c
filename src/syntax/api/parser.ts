import { EmbeddedActionsParser, type IToken, type ParserMethod, type TokenType } from "chevrotain";
import { joinSpans, type Located } from "../../text/diagnostic.ts";
import { type Scan, spanOf } from "./scan.ts";
import * as t from "./tokens.ts";
import type {
  Bound,
  Chain,
  DeclarationNode,
  Expression,
  FieldNode,
  FieldsNode,
  Heading,
  ItemNode,
  Operand,
  QuotedText,
} from "./tree.ts";

type Rule<T> = ParserMethod<[], T>;

/** What the tokens do not say. */
export interface Surroundings extends Pick<Scan, "docsBefore" | "docsAfter"> {
  readonly file: string;
}

/** The grammar of .api files. It stops at the first mistake: `parse.ts` does the recovery. */
export class ApiParser extends EmbeddedActionsParser {
  surroundings: Surroundings = { file: "", docsBefore: new Map(), docsAfter: new Map() };

  /** Checking the grammar itself is slow, and left to the tests. */
  constructor(validate = false) {
    super([...t.TOKENS], { skipValidations: !validate, maxLookahead: 1 });
    this.performSelfAnalysis();
  }

  readonly api: Rule<DeclarationNode[]> = this.rule("api", () => {
    const declarations: DeclarationNode[] = [];
    this.MANY(() => declarations.push(this.SUBRULE(this.declaration)));
    return declarations;
  });

  readonly declaration: Rule<DeclarationNode> = this.rule("declaration", () => {
    const doc = this.ACTION(() => this.surroundings.docsBefore.get(this.LA(1))?.at(-1) ?? "");
    const node = this.OR<DeclarationNode>([
      { ALT: () => this.SUBRULE(this.useTypes) },
      { ALT: () => this.SUBRULE(this.define) },
      { ALT: () => this.SUBRULE(this.enumeration) },
      { ALT: () => this.SUBRULE(this.reference) },
      { ALT: () => this.SUBRULE(this.struct) },
      { ALT: () => this.SUBRULE(this.function) },
      { ALT: () => this.SUBRULE(this.handlerOrEvent) },
    ]);
    this.CONSUME(t.Semicolon);
    return doc ? { ...node, doc } : node;
  });

  private readonly useTypes: Rule<DeclarationNode> = this.rule("useTypes", () => {
    this.CONSUME(t.UseTypes);
    return { kind: "USETYPES", name: this.SUBRULE(this.anyName), doc: "" };
  });

  private readonly define: Rule<DeclarationNode> = this.rule("define", () => {
    this.CONSUME(t.Define);
    const heading = this.heading();
    this.CONSUME(t.Equals);
    const value = this.OR<Expression | QuotedText>([
      { ALT: () => ({ kind: "text", ...this.located(this.CONSUME(t.Text)) }) },
      { ALT: () => this.SUBRULE(this.sum) },
    ]);
    return { kind: "DEFINE", ...heading, value };
  });

  private readonly enumeration: Rule<DeclarationNode> = this.rule("enumeration", () => {
    const kind = this.either(t.Enum, t.Bitmask).tokenType === t.Enum ? "ENUM" : "BITMASK";
    const heading = this.heading();
    const items: ItemNode[] = [];
    this.CONSUME(t.LeftBrace);
    this.OPTION(() => {
      items.push(this.SUBRULE(this.item));
      this.MANY({
        GATE: () => this.LA(2).tokenType !== t.RightBrace,
        DEF: () => {
          this.CONSUME(t.Comma);
          items.push(this.SUBRULE2(this.item));
        },
      });
      this.OPTION2(() => this.CONSUME2(t.Comma));
    });
    this.CONSUME(t.RightBrace);
    return { kind, ...heading, items };
  });

  private readonly item: Rule<ItemNode> = this.rule("item", () => {
    const { name } = this.heading();
    const value = this.OPTION(() => {
      this.CONSUME(t.Equals);
      return this.SUBRULE(this.signedNumber);
    });
    return { name, value, doc: this.trailingDoc() };
  });

  private readonly reference: Rule<DeclarationNode> = this.rule("reference", () => {
    this.CONSUME(t.Reference);
    return { kind: "REFERENCE", ...this.heading() };
  });

  private readonly struct: Rule<FieldsNode> = this.rule("struct", () => {
    this.CONSUME(t.Struct);
    const heading = this.heading();
    const fields: FieldNode[] = [];
    this.CONSUME(t.LeftBrace);
    this.MANY(() => {
      fields.push(this.SUBRULE(this.field));
      this.CONSUME(t.Semicolon);
    });
    this.CONSUME(t.RightBrace);
    return { kind: "STRUCT", ...heading, fields };
  });

  private readonly function: Rule<FieldsNode> = this.rule("function", () => {
    this.CONSUME(t.Func);
    const result = this.OPTION({
      GATE: () => this.LA(1).tokenType === t.ScopedName || this.LA(2).tokenType === t.Name,
      DEF: () => this.SUBRULE(this.anyName),
    });
    return { kind: "FUNCTION", result, ...this.heading(), fields: this.SUBRULE(this.parameters) };
  });

  private readonly handlerOrEvent: Rule<FieldsNode> = this.rule("handlerOrEvent", () => {
    const kind = this.either(t.Handler, t.Event).tokenType === t.Handler ? "HANDLER" : "EVENT";
    return { kind, ...this.heading(), fields: this.SUBRULE(this.parameters) };
  });

  private readonly parameters: Rule<FieldNode[]> = this.rule("parameters", () => {
    const fields: FieldNode[] = [];
    this.CONSUME(t.LeftParen);
    this.MANY_SEP({ SEP: t.Comma, DEF: () => fields.push(this.SUBRULE(this.parameter)) });
    this.CONSUME(t.RightParen);
    return fields;
  });

  private readonly parameter: Rule<FieldNode> = this.rule("parameter", () => {
    const { type, name, bound } = this.SUBRULE(this.field);
    const direction = this.OPTION(() => this.located(this.either(t.In, t.Out)));
    return { type, name, bound, direction, doc: this.trailingDoc() };
  });

  private readonly field: Rule<FieldNode> = this.rule("field", () => {
    const type = this.SUBRULE(this.anyName);
    const { name } = this.heading();
    const bound = this.OPTION(() => this.SUBRULE(this.bound));
    return { type, name, bound, doc: this.trailingDoc() };
  });

  private readonly bound: Rule<Bound> = this.rule("bound", () => {
    this.CONSUME(t.LeftBracket);
    const first = this.SUBRULE(this.operand);
    const second = this.OPTION(() => {
      this.CONSUME(t.Range);
      return this.SUBRULE2(this.operand);
    });
    this.CONSUME(t.RightBracket);
    return second ? { min: first, max: second } : { max: first };
  });

  private readonly sum: Rule<Expression> = this.rule("sum", () => this.chain(t.Sign, this.product));

  private readonly product: Rule<Expression> = this.rule("product", () => this.chain(t.Factor, this.term));

  private readonly term: Rule<Expression> = this.rule("term", () =>
    this.OR<Expression>([
      { ALT: () => this.SUBRULE(this.signedNumber) },
      { ALT: () => ({ kind: "name", ...this.SUBRULE(this.anyName) }) },
      {
        ALT: () => {
          this.CONSUME(t.LeftParen);
          const inner = this.SUBRULE(this.sum);
          this.CONSUME(t.RightParen);
          return inner;
        },
      },
    ]),
  );

  private readonly operand: Rule<Operand> = this.rule("operand", () =>
    this.OR<Operand>([
      { ALT: () => ({ kind: "number", ...this.located(this.CONSUME(t.Integer)) }) },
      { ALT: () => ({ kind: "name", ...this.SUBRULE(this.anyName) }) },
    ]),
  );

  private readonly signedNumber: Rule<Operand> = this.rule("signedNumber", () => {
    const sign = this.OPTION(() => this.located(this.CONSUME(t.Sign)));
    const digits = this.located(this.CONSUME(t.Integer));
    return this.ACTION(() => ({
      kind: "number",
      value: (sign?.value ?? "") + digits.value,
      span: joinSpans((sign ?? digits).span, digits.span),
    }));
  });

  private readonly anyName: Rule<Located<string>> = this.rule("anyName", () =>
    this.located(this.either(t.Name, t.ScopedName)),
  );

  private rule<T>(name: string, body: () => T): Rule<T> {
    return this.RULE(name, body);
  }

  private chain(operatorType: TokenType, part: Rule<Expression>): Chain {
    const first = this.SUBRULE(part);
    const steps: Chain["steps"][number][] = [];
    this.MANY(() => {
      steps.push({ operator: this.located(this.CONSUME(operatorType)), operand: this.SUBRULE2(part) });
    });
    return { kind: "chain", first, steps };
  }

  private either(first: TokenType, second: TokenType): IToken {
    return this.OR([{ ALT: () => this.CONSUME(first) }, { ALT: () => this.CONSUME(second) }]);
  }

  private heading(): Heading {
    return { name: this.located(this.CONSUME(t.Name)), doc: "" };
  }

  /** `///<` lines may stand on either side of the separator. */
  private trailingDoc(): string {
    return this.ACTION(() => {
      const next = this.LA(1);
      const isSeparator = next.tokenType === t.Comma || next.tokenType === t.Semicolon;
      const { docsAfter } = this.surroundings;
      const before = docsAfter.get(this.LA(0));
      const after = isSeparator ? docsAfter.get(next) : undefined;
      return before || after ? [...(before ?? []), ...(after ?? [])].join("\n") : "";
    });
  }

  private located(token: IToken): Located<string> {
    return this.ACTION(() => ({ value: token.image, span: spanOf(token, this.surroundings.file) }));
  }
}
