import * as lsp from "vscode-languageserver";
import { Failure } from "../text/diagnostic.ts";
import { complete } from "./completion/complete.ts";
import { hover } from "./hover.ts";
import { definitionsAt, referencesAt } from "./navigation.ts";
import { quickFixes } from "./quick-fixes.ts";
import { prepareRename, rename } from "./rename/rename.ts";
import type { Session } from "./session.ts";
import type { Site } from "./site.ts";
import { flatten, outline, workspaceSymbols } from "./symbols.ts";

export interface Client {
  readonly session: Session;
  readonly capabilities: lsp.ClientCapabilities;
}

/** Some options may be stated only to an editor that knows of them. */
export function capabilitiesFor({ textDocument }: lsp.ClientCapabilities): lsp.ServerCapabilities {
  const knowsActionKinds = textDocument?.codeAction?.codeActionLiteralSupport !== undefined;
  return {
    positionEncoding: lsp.PositionEncodingKind.UTF16,
    textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
    completionProvider: { triggerCharacters: [".", "/", "[", "$", ">", "#"] },
    hoverProvider: true,
    definitionProvider: true,
    referencesProvider: true,
    renameProvider: textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true,
    codeActionProvider: knowsActionKinds ? { codeActionKinds: [lsp.CodeActionKind.QuickFix] } : true,
    documentSymbolProvider: true,
    workspaceSymbolProvider: true,
    workspace: { workspaceFolders: { supported: true, changeNotifications: true } },
  };
}

const TOP: lsp.Position = { line: 0, character: 0 };

/** `client` throws when no request may be answered. */
export function answerRequests(connection: lsp.Connection, client: () => Client): void {
  const at = async <T>(
    { textDocument, position }: lsp.TextDocumentPositionParams,
    answer: (site: Site, abilities: lsp.TextDocumentClientCapabilities) => T | Promise<T>,
  ): Promise<NonNullable<T> | null> => {
    const { session, capabilities } = client();
    try {
      const site = await session.site(textDocument.uri, position);
      return (site && (await answer(site, capabilities.textDocument ?? {}))) ?? null;
    } catch (cause) {
      throw cause instanceof Failure
        ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, cause.message)
        : cause;
    }
  };

  connection.onCompletion((params) =>
    at(params, (site, { completion }) => complete(site, completion?.completionItem?.snippetSupport === true)),
  );
  connection.onHover((params) => at(params, hover));
  connection.onDefinition((params) => at(params, definitionsAt));
  connection.onReferences((params) =>
    at(params, (site) => referencesAt(site, params.context?.includeDeclaration)),
  );
  connection.onPrepareRename((params) => at(params, prepareRename));
  connection.onRenameRequest((params) => at(params, (site) => rename(site, params.newName)));
  connection.onCodeAction(({ textDocument, range, context }) =>
    at({ textDocument, position: range.start }, (site) => {
      const isWanted = context?.only?.includes(lsp.CodeActionKind.QuickFix) ?? true;
      return isWanted ? quickFixes(site, range, client().session.settings) : [];
    }),
  );
  connection.onDocumentSymbol(({ textDocument }) =>
    at({ textDocument, position: TOP }, (site, { documentSymbol }) => {
      const symbols = outline(site);
      return documentSymbol?.hierarchicalDocumentSymbolSupport ? symbols : flatten(symbols, textDocument.uri);
    }),
  );
  connection.onWorkspaceSymbol(async ({ query }) => workspaceSymbols(await client().session.view(), query));
}
