import { dirname } from "node:path";
import { kindOfFile } from "../../../src/syntax/definition/kinds.ts";
import { parseDefinition } from "../../../src/syntax/definition/parse.ts";
import { Scope } from "../../../src/syntax/definition/scope.ts";
import { inReadingOrder } from "../../../src/text/diagnostic.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { renderDiagnostic } from "../../../src/text/render.ts";

export function parseFile(path: string, variables = {}) {
  const context = { files: diskFiles(), scope: new Scope(variables, true) };
  return { ...context, ...parseDefinition(context.files.read(path), kindOfFile(path), context) };
}

/** The tree, an entry to a line, and then the diagnostics as a user sees them. */
export function dumpFile(path: string) {
  const { sections, diagnostics, files } = parseFile(path, { SET: "yes" });
  const cwd = dirname(path);
  const report = inReadingOrder(diagnostics).map((diagnostic) =>
    renderDiagnostic(diagnostic, { files, cwd }),
  );
  return [...dumpSections(sections).map((line) => `${line}\n`), ...report].join("").replaceAll(cwd, ".");
}

export function dumpSections(sections): string[] {
  return sections.flatMap((section) => {
    if (section.shape === "value") return [`${section.name}: ${section.value?.text ?? "?"}`];
    const entries = section.entries.flatMap(({ overrides = [], ...entry }) => {
      return [dumpEntry(entry), ...indent(dumpSections(overrides))];
    });
    return [`${section.name}:`, ...indent([...entries, ...dumpSections(section.sections)])];
  });
}

function dumpEntry(entry) {
  const textOf = (part) => part?.text ?? part?.parts?.map(textOf).join(".");
  const fields = Object.entries(entry).flatMap(([field, part]) => {
    const text = Array.isArray(part) ? part.map(textOf).join(" | ") : textOf(part);
    return text ? [`${field}<${text}>`] : [];
  });
  return fields.join(" ");
}

function indent(lines: string[]) {
  return lines.map((line) => `  ${line}`);
}
