import type { Diagnostic, Located } from "../../text/diagnostic.ts";

/** A name that is being declared, with the text of its doc comments. */
export interface Heading {
  readonly name: Located<string>;
  readonly doc: string;
}

/** A number as written, sign included, or the name of a DEFINE. */
export interface Operand extends Located<string> {
  readonly kind: "number" | "name";
}

/** Operators of one precedence, applied from left to right. Flat, so that a long sum needs no deep stack. */
export interface Chain {
  readonly kind: "chain";
  readonly first: Expression;
  readonly steps: readonly { readonly operator: Located<string>; readonly operand: Expression }[];
}

export type Expression = Operand | Chain;

/** With its quotes and escapes. */
export interface QuotedText extends Located<string> {
  readonly kind: "text";
}

export interface Bound {
  /** Of the old form `[min..max]`. */
  readonly min?: Operand;
  readonly max: Operand;
}

export interface FieldNode extends Heading {
  readonly type: Located<string>;
  readonly bound?: Bound;
  readonly direction?: Located<string>;
}

export interface ItemNode extends Heading {
  readonly value?: Operand;
}

export interface EnumNode extends Heading {
  readonly kind: "ENUM" | "BITMASK";
  readonly items: readonly ItemNode[];
}

export interface FieldsNode extends Heading {
  readonly kind: "STRUCT" | "HANDLER" | "EVENT" | "FUNCTION";
  readonly result?: Located<string>;
  readonly fields: readonly FieldNode[];
}

export interface DefineNode extends Heading {
  readonly kind: "DEFINE";
  readonly value: Expression | QuotedText;
}

export type DeclarationNode =
  | EnumNode
  | FieldsNode
  | DefineNode
  | (Heading & { readonly kind: "USETYPES" })
  | (Heading & { readonly kind: "REFERENCE" });

export interface ApiTree {
  /** The whole file. */
  readonly text: string;
  readonly doc: string;
  readonly declarations: readonly DeclarationNode[];
  /** Names that text beyond repair may have declared. Using one is no further mistake. */
  readonly lostNames: ReadonlySet<string>;
  readonly diagnostics: readonly Diagnostic[];
}
