import { type DefinitionKind, kindOfFile, sectionTables } from "../syntax/definition/kinds.ts";
import { tokenize } from "../syntax/definition/lexer.ts";
import { Problems } from "../syntax/definition/problems.ts";
import { Scope } from "../syntax/definition/scope.ts";
import type { BlockSpec, SectionTable } from "../syntax/definition/sections/spec.ts";
import * as t from "../syntax/definition/tokens.ts";
import type { Definition, Section } from "../syntax/definition/tree.ts";
import type { Span } from "../text/diagnostic.ts";
import { Source } from "../text/source.ts";
import { definitionAt, isInFile, type Site } from "./site.ts";

const QUOTES_AND_COMMENTS = /"(?:[^"\\\n]|\\.)*"?|'(?:[^'\\\n]|\\.)*'?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;
const OPERAND = /(?:"[^"\n]*"|\S+)/.source;
const CONDITION = `(?:\\w+_exists\\s*\\([^)\\n]*\\)|${OPERAND}\\s+=\\s*${OPERAND}|.*)`;
const DIRECTIVE = `#(?:include\\s+${OPERAND}|(?:el)?if\\s+${CONDITION}|\\w*)`;
const DIRECTIVE_OR_SKIPPED = new RegExp(`${QUOTES_AND_COMMENTS.source}|${DIRECTIVE}`, "g");

/** Where in the grammar of a definition file some text stands. */
export interface Place {
  readonly kind: DefinitionKind;
  /** The file that is read as a whole: this one, or the one that includes it. */
  readonly definition?: Definition;
  /** The names of the enclosing sections, outermost first. */
  readonly trail: readonly string[];
  /** Absent at the top of a file, and among an app's overrides. */
  readonly block?: BlockSpec;
  readonly sections?: SectionTable;
  /** The tokens since the innermost open brace, without those of inner blocks. */
  readonly before: readonly t.Token[];
}

type Frame = Pick<Place, "trail" | "block" | "sections"> & { readonly before: t.Token[] };

export function isInComment({ source, offset }: Site): boolean {
  const last = Array.from(source.text.slice(0, offset).matchAll(QUOTES_AND_COMMENTS)).at(-1);
  if (!last || last.index + last[0].length < offset) return false;
  return last[0].startsWith("//") || (last[0].startsWith("/*") && !last[0].slice(2).endsWith("*/"));
}

/**
 * Half-typed entries are missing from the tree, so the real lexer is run over the text up to `offset`. Directives
 * are left out, which makes a branch that is switched off as good as any other. Absent in an .api file.
 */
export function placeAt(site: Site, offset: number): Place | undefined {
  const { source, files } = site;
  const definition = definitionAt(site);
  const kind = definition?.kind ?? kindOfFile(source.path);
  if (kind === undefined || kind === "api") return undefined;
  const own = source.text
    .slice(0, offset)
    .replace(DIRECTIVE_OR_SKIPPED, (match) => (match.startsWith("#") ? " " : match));
  const text = (definition ? openingOf(definition, site) : "") + own;
  const context = { files, scope: new Scope({}, true) };
  const { tokens } = tokenize(new Source(source.path, text), sectionTables[kind], context, new Problems());
  // The lexer closes what is still open at the end.
  const written = tokens.filter(({ tokenType, span }) => tokenType !== t.Close || span.start < text.length);
  return { kind, definition, ...innermost(written, sectionTables[kind]) };
}

function innermost(tokens: readonly t.Token[], top: SectionTable): Frame {
  const outer: Frame[] = [];
  let frame: Frame = { trail: [], sections: top, before: [] };
  for (const token of tokens) {
    if (token.tokenType === t.Open) {
      const opener = frame.before.at(-1);
      const block = opener?.spec as BlockSpec | undefined;
      outer.push(frame);
      const trail = [...frame.trail, opener?.text ?? ""];
      frame = { trail, block, sections: block ? block.sections : frame.sections, before: [] };
    } else {
      if (token.tokenType === t.Close) frame = outer.pop() ?? frame;
      frame.before.push(token);
    }
  }
  return frame;
}

/** Text that opens the blocks in which the file at `site` is included. */
function openingOf({ includes, sections }: Definition, site: Site): string {
  const spans: Span[] = [];
  // Each include comes after the one that led to it.
  for (const { path, span } of includes.toReversed()) {
    const last = spans.at(-1);
    if (last ? path === last.file : isInFile({ file: path }, site)) spans.push(span);
  }
  const holds = (outer: Span | undefined): boolean => {
    return spans.some(({ file, start }) => file === outer?.file && outer.start <= start && start < outer.end);
  };
  const open = (list: readonly Section[]): string => {
    const section = list.find(({ span }) => holds(span));
    if (!section || section.shape === "value") return "";
    const app = section.shape === "apps" ? section.entries.find(({ block }) => holds(block)) : undefined;
    return `${section.name}: {\n${app ? `app {\n${open(app.overrides)}` : open(section.sections)}`;
  };
  return open(sections);
}
