import type { Source } from "../../text/source.ts";
import { type DefinitionKind, sectionTables } from "./kinds.ts";
import { tokenize } from "./lexer.ts";
import { DefinitionParser } from "./parser.ts";
import type { ReadContext } from "./preprocessor.ts";
import { Problems } from "./problems.ts";
import type { Definition } from "./tree.ts";

let parser: DefinitionParser | undefined;

/** Any text gives a tree, with its errors beside it. An .sdef's `buildVars` are set in the context's scope. */
export function parseDefinition(source: Source, kind: DefinitionKind, context: ReadContext): Definition {
  // Built first, because that is what numbers the kinds of token.
  parser ??= new DefinitionParser();
  const problems = new Problems();
  const { tokens, ...directives } = tokenize(source, sectionTables[kind], context, problems);
  const sections = parser.parse(tokens, problems);
  return { kind, path: source.path, sections, ...directives, diagnostics: problems.all };
}
