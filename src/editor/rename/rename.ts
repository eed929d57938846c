import { join } from "node:path";
import type { Range, WorkspaceEdit } from "vscode-languageserver";
import { isIdentifier } from "../../model/names.ts";
import { entriesOf } from "../../syntax/definition/tree.ts";
import { fail, type Span } from "../../text/diagnostic.ts";
import { isWithin } from "../../text/paths.ts";
import { Source } from "../../text/source.ts";
import type { Declared } from "../declarations.ts";
import { type Edit, rangeIn } from "../locations.ts";
import { allLinks, type Mention, mentionAt, originOf, usesOf } from "../navigation.ts";
import { isSameSpan, onePerSpan, type Site } from "../site.ts";
import { renamePrefixInC, renameSymbolInC } from "./c-names.ts";
import { refuseIfHarmful } from "./trial.ts";

export function prepareRename(site: Site): { range: Range; placeholder: string } | undefined {
  const mention = renameableAt(site);
  return mention && { range: rangeIn(site.source, mention.span), placeholder: mention.declared.name };
}

/** Renames an interface, or a name of an .api file, in the definitions and the C code that use it. */
export async function rename(site: Site, to: string): Promise<WorkspaceEdit> {
  const mention =
    renameableAt(site) ?? fail("cannot-rename", "only interfaces and the names in .api files can be renamed");
  if (!isIdentifier(to))
    fail("invalid-name", `'${to}' cannot be a name: use letters, digits and '_', and no digit first`);
  const declared = chooseOrigin(mention, site);
  if (to === declared.name) return { changes: {} };
  const interfaces = join(site.files.realPath(site.analysis.project.sdk.root), "interfaces");
  if (isWithin(interfaces, site.files.realPath(declared.span.file))) {
    fail("cannot-rename", `'${declared.name}' belongs to the SDK`);
  }
  const uses = usesOf(declared.span, allLinks(site), site).map((span) => {
    // A use may be qualified, as in `file.Name`.
    return { span: { ...span, start: span.end - declared.name.length }, replacement: to };
  });
  const written = uses.filter(({ span }) => textOf(span, site) === declared.name);
  const all = [declarationEdit(declared, to, site), ...written, ...editsInC(declared, to, site)];
  const edits = onePerSpan(all, ({ span }) => span, site.files);
  await refuseIfHarmful(edits, site);
  return site.locations.workspaceEdit(edits);
}

function renameableAt(site: Site): Mention | undefined {
  const mention = mentionAt(site);
  if (!mention || !isIdentifier(mention.declared.name)) return undefined;
  const { declared } = mention;
  // A struct's members are used in C without a prefix, where they cannot be told from other names.
  if (declared.kind === "symbol") return declared.symbol.kind === "field" ? undefined : mention;
  return declared.kind === "interface" || declared.kind === "extern" ? mention : undefined;
}

/** Seen from outside its app, an interface that is only named after its file gets an alias in `extern:`. */
function chooseOrigin({ declared, span }: Mention, site: Site): Declared {
  const origin = originOf(declared, site);
  const isFromOutside = !isSameSpan(span, declared.span, site.files);
  return isFromOutside && origin.kind === "interface" && !origin.use.hasAlias ? declared : origin;
}

/** Where no alias gives the name yet, one is added. */
function declarationEdit({ span, name }: Declared, to: string, site: Site): Edit {
  const externs = site.model.definitions.flatMap(({ sections }) => entriesOf(sections, "extern", "externs"));
  const passedOn = externs.find(({ target }) => target.parts.some((part) => part.span === span))?.target.span;
  if (!passedOn && textOf(span, site) === name) return { span, replacement: to };
  const { file, start } = passedOn ?? span;
  return { span: { file, start, end: start }, replacement: `${to} = ` };
}

function editsInC(declared: Declared, to: string, { analyses, files }: Site): Edit[] {
  if (declared.kind === "interface") return renamePrefixInC(declared.component, declared.use, to, files);
  if (declared.kind !== "symbol") return [];
  return analyses
    .flatMap(({ project }) => project.model.components)
    .flatMap((component) => renameSymbolInC(component, declared.api, declared.symbol, to, files));
}

function textOf({ file, start, end }: Span, { files }: Site): string {
  const source = files.read(file);
  return source instanceof Source ? source.text.slice(start, end) : "";
}
