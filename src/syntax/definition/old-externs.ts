import type { Diagnostic, Fix } from "../../text/diagnostic.ts";

const PIECE = /\/\/.*|\/\*[\s\S]*?\*\/|"[^"\n]*"|[{}]/g;
const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//g;
const EXTERN_ENTRY = /(?:\w+\s*=\s*)?\w+\.\w+\.\w+/g;

/**
 * Apps once made interfaces external in `provides: { api: }` and `requires: { api: }`. This gives the problem of
 * such a section its conversion to `extern:`. `text` is that of the problem's file.
 */
export function withExternFix(problem: Diagnostic, text: string): Diagnostic {
  const { span } = problem;
  const name = span && text.slice(span.start, span.end);
  if (!span || problem.code !== "retired-syntax" || (name !== "provides" && name !== "api")) return problem;
  const start =
    name === "provides" ? span.start : withBlankComments(text).lastIndexOf("requires", span.start);
  const edit = start < 0 ? undefined : convert(text, start, name === "api" ? span.start : undefined);
  if (!edit) {
    const message = "an .api file is listed in the Component.cdef of the component that uses it";
    return { ...problem, notes: [{ message }] };
  }
  const fix: Fix = {
    title: "Move to 'extern:'",
    span: { ...span, start, end: edit.end },
    replacement: edit.text,
  };
  const message = `write 'extern: ${edit.entries.replace(COMMENT, "").replace(/\s+/g, " ")}'`;
  return { ...problem, notes: [{ message }], fix };
}

interface Conversion {
  readonly end: number;
  readonly text: string;
  /** With their braces. */
  readonly entries: string;
}

/** Of the section at `start`, whose `api:` is at `apiAt` or else comes first. */
function convert(text: string, start: number, apiAt: number | undefined): Conversion | undefined {
  const outer = bracesAfter(text, start);
  if (!outer) return undefined;
  const apiStart = apiAt ?? withBlankComments(text).indexOf("api", outer.open);
  const inner = apiStart < outer.open ? undefined : bracesAfter(text, apiStart);
  if (!inner || inner.end >= outer.end) return undefined;
  const block = text.slice(inner.open, inner.end);
  if (block.replace(COMMENT, "").replace(EXTERN_ENTRY, "").replace(/\s/g, "") !== "{}") return undefined;

  const [before, after] = [text.slice(start, apiStart), text.slice(inner.end, outer.end)];
  const others = text.slice(outer.open + 1, apiStart) + after.slice(0, -1);
  const hasOtherSections = others.replace(COMMENT, "").trim() !== "";
  if (hasOtherSections && apiAt === undefined) return undefined;
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  const indent = /\n([ \t]*)\}$/.exec(block)?.[1] ?? "";
  const entries = block.replaceAll(`\n${indent}`, "\n");
  const extern = `extern:${entries.includes("\n") ? lineEnd : " "}${entries}`;
  const kept = hasOtherSections ? [before.trimEnd() + after, ""] : (others.match(COMMENT) ?? []);
  return { end: outer.end, text: [...kept, extern].join(lineEnd), entries };
}

/** The block of the section whose name starts at `at`. */
function bracesAfter(text: string, at: number): { open: number; end: number } | undefined {
  const open = withBlankComments(text).indexOf("{", at);
  const head = text.slice(at, open).replace(COMMENT, "");
  if (open < 0 || !/^(?:provides|requires|api)\s*:\s*$/.test(head)) return undefined;
  let depth = 0;
  for (const { 0: piece, index } of text.slice(open).matchAll(PIECE)) {
    depth += Number(piece === "{") - Number(piece === "}");
    if (depth === 0) return { open, end: open + index + 1 };
  }
  return undefined;
}

/** All else keeps its offset. */
function withBlankComments(text: string): string {
  return text.replace(PIECE, (piece) => (piece.startsWith("/") ? " ".repeat(piece.length) : piece));
}
