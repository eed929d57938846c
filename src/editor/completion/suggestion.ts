import type { CompletionItemKind } from "vscode-languageserver";

/** A candidate for the word being typed. Lists of them are in the order to show. */
export interface Suggestion {
  /** The whole word. */
  readonly text: string;
  readonly kind: CompletionItemKind;
  readonly detail?: string;
  /** Markdown. */
  readonly doc?: string;
  /** What is inserted after it: plain text, and a snippet for the editors that take one. */
  readonly suffix?: { readonly plain: string; readonly snippet: string };
}
