import { type CodeAction, CodeActionKind, type Range } from "vscode-languageserver";
import type { Policy } from "../check/policy.ts";
import { clientsWithoutBinding } from "../check/unbound.ts";
import { appsOf } from "../model/parts.ts";
import type { App, Endpoint } from "../model/types.ts";
import { type Fix, startOf } from "../text/diagnostic.ts";
import { Source } from "../text/source.ts";
import { type Placed, problemsOf, toProtocol } from "./diagnostics.ts";
import { isInFile, isSameSpan, type Site } from "./site.ts";
import { fromOutside, fullNameOf, serversFor } from "./wiring.ts";

const MOST_SERVERS = 10;

/** For the problems on the lines of `range`: the cursor is seldom on the very word. */
export function quickFixes(site: Site, range: Range, policy: Policy): CodeAction[] {
  const { locations } = site;
  const problems = problemsOf(site.analyses, policy).filter(({ span }) => {
    if (!isInFile(span, site)) return false;
    const { start, end } = locations.range(span);
    return start.line <= range.end.line && range.start.line <= end.line;
  });
  const actions = problems.flatMap((problem) => {
    const fixes =
      problem.code === "unbound-client" ? bindingFixes(problem, site) : [problem.fix ?? []].flat();
    return fixes.map((fix) => ({
      title: fix.title,
      kind: CodeActionKind.QuickFix,
      diagnostics: [toProtocol(problem, locations)],
      isPreferred: fixes.length === 1,
      edit: locations.workspaceEdit([fix]),
    }));
  });
  return [...new Map(actions.map((action) => [JSON.stringify(action.edit), action])).values()];
}

/** One for each server that fits. A component may be unbound in several executables at once. */
function bindingFixes({ span }: Placed, site: Site): Fix[] {
  return appsOf(site.model).flatMap((app) => {
    return clientsWithoutBinding(app)
      .filter((endpoint) => isSameSpan(endpoint.span, span, site.files))
      .flatMap((client) => bindingsFor(client, app, site));
  });
}

/** The system binds what is extern, and the app the rest. */
function bindingsFor(client: Endpoint, app: App, site: Site): Fix[] {
  const [home, file, name] = client.isExtern
    ? [undefined, site.analysis.root, fromOutside(client, app)]
    : [app, app.file, fullNameOf(client)];
  return serversFor(client, home, site.model)
    .slice(0, MOST_SERVERS)
    .flatMap(({ text }) => addBinding(`${name} -> ${text}`, file, site) ?? []);
}

/** At the end of the file's last `bindings:` section, or in a new one. */
function addBinding(entry: string, file: string, { model, files }: Site): Fix | undefined {
  const source = files.read(file);
  if (!(source instanceof Source)) return undefined;
  const { text } = source;
  const insert = (offset: number, lines: string): Fix => ({
    title: `Bind ${entry}`,
    span: { ...startOf(file), start: offset, end: offset },
    replacement: text.includes("\r\n") ? lines.replaceAll("\n", "\r\n") : lines,
  });
  const section = model.definitions
    .find(({ path }) => path === file)
    ?.sections.findLast(
      ({ name, span }) => name === "bindings" && span.file === file && text[span.end - 1] === "}",
    );
  if (!section)
    return insert(text.length, `${text.endsWith("\n") ? "" : "\n"}\nbindings:\n{\n    ${entry}\n}\n`);
  const brace = section.span.end - 1;
  const lead = text.slice(text.lastIndexOf("\n", brace) + 1, brace);
  return lead.trim() ? insert(brace, ` ${entry} `) : insert(brace - lead.length, `${lead}    ${entry}\n`);
}
