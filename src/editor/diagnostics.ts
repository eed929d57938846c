import { basename } from "node:path";
import { pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver";
import { applyPolicy, type Policy } from "../check/policy.ts";
import { packagePath } from "../host/locations.ts";
import { type Diagnostic, inReadingOrder, type Note, startOf } from "../text/diagnostic.ts";
import type { Locations } from "./locations.ts";
import type { Analysis } from "./workspace/workspace.ts";

const MANUAL: string = pathToFileURL(packagePath("docs", "diagnostics.md")).href;

export type Placed = Diagnostic & Required<Pick<Diagnostic, "span">>;

/** Each once. An editor can show a problem only in a file, so one without a place goes to the top of its root. */
export function problemsOf(analyses: readonly Analysis[], policy: Policy): Placed[] {
  const all = analyses.flatMap(({ project, root, options }) => {
    const allow = [...(policy.allow ?? []), ...(options.projectFile?.allow ?? [])];
    const kept = applyPolicy(project.diagnostics, { ...policy, allow });
    return kept.map((problem) => ({ ...problem, span: problem.span ?? startOf(root) }));
  });
  return inReadingOrder(all) as Placed[];
}

export function toProtocol(problem: Placed, locations: Locations): lsp.Diagnostic {
  const { code, severity, message, span, notes = [] } = problem;
  const related = notes.flatMap((note) => {
    return note.span ? [{ message: note.message, location: locations.location(note.span) }] : [];
  });
  return {
    source: "mktools",
    code,
    codeDescription: { href: `${MANUAL}#${code}` },
    severity: severity === "error" ? lsp.DiagnosticSeverity.Error : lsp.DiagnosticSeverity.Warning,
    range: locations.range(span),
    // Many editors never show related information, and a note often holds the way out.
    message: [message, ...notes.map((note) => inWords(note, locations))].join("\n"),
    relatedInformation: related.length > 0 ? related : undefined,
    tags: code === "deprecated-syntax" ? [lsp.DiagnosticTag.Deprecated] : undefined,
  };
}

function inWords({ message, span }: Note, locations: Locations): string {
  return span ? `${basename(span.file)}:${locations.range(span).start.line + 1}: ${message}` : message;
}

/** Remembers what the editor is showing, so that only differences are sent, and mended files are cleared. */
export class Published {
  #shown: Map<string, string> = new Map();

  /** `versions` has the open documents, by URI. Each new version is answered, even if with the same list. */
  changesFor(
    problems: readonly Placed[],
    locations: Locations,
    versions: ReadonlyMap<string, number>,
  ): lsp.PublishDiagnosticsParams[] {
    const lists = new Map<string, lsp.Diagnostic[]>(Array.from(versions.keys(), (uri) => [uri, []]));
    for (const problem of problems) {
      const uri = locations.uri(problem.span.file);
      const list = lists.get(uri) ?? [];
      list.push(toProtocol(problem, locations));
      lists.set(uri, list);
    }
    const current = Array.from(lists, ([uri, diagnostics]) => ({
      uri,
      version: versions.get(uri),
      diagnostics,
    }));
    const cleared = [...this.#shown.keys()].filter((uri) => !lists.has(uri));
    const before = this.#shown;
    this.#shown = new Map(current.map((params) => [params.uri, JSON.stringify(params)]));
    return [
      ...cleared.map((uri) => ({ uri, diagnostics: [] })),
      ...current.filter(({ uri }) => before.get(uri) !== this.#shown.get(uri)),
    ];
  }
}
