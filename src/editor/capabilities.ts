import * as lsp from "vscode-languageserver";

// Answers are made for an editor that understands everything. These cut them down to what one says it takes.

/** What an editor without code action literals runs to have a quick fix applied. */
export const APPLY_FIX = "mktools.applyFix";

const FENCED_CODE = /^```[\w-]*\n(.*?)\n```$/gms;

/** Kinds that the first version of the protocol lacks, each with the nearest that it has. */
const OLDER_COMPLETION_KINDS: ReadonlyMap<lsp.CompletionItemKind, lsp.CompletionItemKind> = new Map([
  [lsp.CompletionItemKind.Folder, lsp.CompletionItemKind.File],
  [lsp.CompletionItemKind.EnumMember, lsp.CompletionItemKind.Value],
  [lsp.CompletionItemKind.Constant, lsp.CompletionItemKind.Value],
  [lsp.CompletionItemKind.Struct, lsp.CompletionItemKind.Class],
  [lsp.CompletionItemKind.TypeParameter, lsp.CompletionItemKind.Class],
]);
const OLDER_SYMBOL_KINDS: ReadonlyMap<lsp.SymbolKind, lsp.SymbolKind> = new Map([
  [lsp.SymbolKind.Object, lsp.SymbolKind.Class],
  [lsp.SymbolKind.Key, lsp.SymbolKind.Property],
  [lsp.SymbolKind.EnumMember, lsp.SymbolKind.Constant],
  [lsp.SymbolKind.Struct, lsp.SymbolKind.Class],
  [lsp.SymbolKind.Event, lsp.SymbolKind.Function],
  [lsp.SymbolKind.Operator, lsp.SymbolKind.Property],
]);

/** Some options may be stated only to an editor that knows of them. */
export function capabilitiesFor(client: lsp.ClientCapabilities): lsp.ServerCapabilities {
  const knowsActionKinds = takesActionLiterals(client);
  const needsCommand = !knowsActionKinds && client.workspace?.applyEdit === true;
  return {
    positionEncoding: lsp.PositionEncodingKind.UTF16,
    textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: [".", "/", "[", "$", ">", "#"] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    renameProvider: client.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    codeActionProvider: knowsActionKinds ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] } : needsCommand,
    executeCommandProvider: needsCommand ? { commands: [APPLY_FIX] } : undefined,
    documentSymbolProvider: true,
    workspaceSymbolProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

/** Kinds form a tree, whose root is the empty kind. */
export function wantsQuickFixes(only: readonly string[] | null | undefined): boolean {
  return (
    !only?.length || only.includes(lsp.CodeActionKind.QuickFix) || only.includes(lsp.CodeActionKind.Empty)
  );
}

export function fitActions(
  actions: readonly lsp.CodeAction[],
  client: lsp.ClientCapabilities,
): (lsp.CodeAction | lsp.Command)[] {
  if (!takesActionLiterals(client)) {
    if (!client.workspace?.applyEdit) return [];
    return actions.map(({ title, edit }) => lsp.Command.create(title, APPLY_FIX, edit));
  }
  return actions.map((action) => ({
    ...action,
    diagnostics: action.diagnostics?.map((diagnostic) => fitDiagnostic(diagnostic, client)),
    isPreferred: client.textDocument?.codeAction?.isPreferredSupport ? action.isPreferred : undefined,
  }));
}

export function fitDiagnostic(diagnostic: lsp.Diagnostic, client: lsp.ClientCapabilities): lsp.Diagnostic {
  const takes = client.textDocument?.publishDiagnostics;
  const tags = diagnostic.tags?.filter((tag) => takes?.tagSupport?.valueSet?.includes(tag));
  return {
    ...diagnostic,
    codeDescription: takes?.codeDescriptionSupport ? diagnostic.codeDescription : undefined,
    relatedInformation: takes?.relatedInformation ? diagnostic.relatedInformation : undefined,
    tags: tags?.length ? tags : undefined,
  };
}

export function fitHover(
  hover: lsp.Hover | undefined,
  client: lsp.ClientCapabilities,
): lsp.Hover | undefined {
  if (!hover || !lsp.MarkupContent.is(hover.contents)) return hover;
  if (prefersMarkdown(client.textDocument?.hover?.contentFormat)) return hover;
  return { ...hover, contents: { kind: lsp.MarkupKind.PlainText, value: plainText(hover.contents.value) } };
}

export function fitCompletion(item: lsp.CompletionItem, client: lsp.ClientCapabilities): lsp.CompletionItem {
  const { completionItem, completionItemKind } = client.textDocument?.completion ?? {};
  const { kind, documentation } = item;
  const isTooRich =
    typeof documentation === "object" && !prefersMarkdown(completionItem?.documentationFormat);
  return {
    ...item,
    kind: kind && fitKind(kind, completionItemKind?.valueSet, OLDER_COMPLETION_KINDS),
    documentation: isTooRich ? plainText(documentation.value) : documentation,
  };
}

export function fitSymbols<Entry extends { kind: lsp.SymbolKind; children?: Entry[] }>(
  symbols: readonly Entry[],
  known: readonly lsp.SymbolKind[] | undefined,
): Entry[] {
  return symbols.map((symbol) => ({
    ...symbol,
    kind: fitKind(symbol.kind, known, OLDER_SYMBOL_KINDS),
    children: symbol.children && fitSymbols(symbol.children, known),
  }));
}

function fitKind<Kind>(kind: Kind, known: readonly Kind[] | undefined, older: ReadonlyMap<Kind, Kind>): Kind {
  return known?.includes(kind) ? kind : (older.get(kind) ?? kind);
}

function takesActionLiterals({ textDocument }: lsp.ClientCapabilities): boolean {
  return Boolean(textDocument?.codeAction?.codeActionLiteralSupport);
}

/** An editor lists the formats that it takes, the best first. */
function prefersMarkdown(formats: readonly lsp.MarkupKind[] | undefined): boolean {
  return formats?.find(lsp.MarkupKind.is) === lsp.MarkupKind.Markdown;
}

/** Of the little Markdown that describe.ts writes. Code is left as it is. */
function plainText(markdown: string): string {
  return markdown
    .split(FENCED_CODE)
    .map((part, index) => (index % 2 === 1 ? part : part.replace(/\*\*(\S+?)\*\*|`([^`\n]+)`/g, "$1$2")))
    .join("");
}
