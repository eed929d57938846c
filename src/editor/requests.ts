import * as lsp from "vscode-languageserver";
import { Failure } from "../text/diagnostic.ts";
import {
  APPLY_FIX,
  fitActions,
  fitCompletion,
  fitHover,
  fitSymbols,
  wantsQuickFixes,
} from "./capabilities.ts";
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

const TOP: lsp.Position = { line: 0, character: 0 };

/** `client` throws when no request may be answered. */
export function answerRequests(connection: lsp.Connection, client: () => Client): void {
  const at = async <T>(
    { textDocument, position }: lsp.TextDocumentPositionParams,
    answer: (site: Site, abilities: lsp.ClientCapabilities) => T | Promise<T>,
  ): Promise<NonNullable<T> | null> => {
    const { session, capabilities } = client();
    try {
      const site = await session.site(textDocument.uri, position);
      return (site && (await answer(site, capabilities))) ?? null;
    } catch (cause) {
      throw cause instanceof Failure
        ? new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, cause.message)
        : cause;
    }
  };

  connection.onCompletion((params) =>
    at(params, (site, abilities) => {
      const takesSnippets = abilities.textDocument?.completion?.completionItem?.snippetSupport === true;
      return complete(site, takesSnippets).map((item) => fitCompletion(item, abilities));
    }),
  );
  connection.onHover((params) => at(params, (site, abilities) => fitHover(hover(site), abilities)));
  connection.onDefinition((params) => at(params, definitionsAt));
  connection.onReferences((params) =>
    at(params, (site) => referencesAt(site, params.context?.includeDeclaration)),
  );
  connection.onPrepareRename((params) => at(params, prepareRename));
  connection.onRenameRequest((params) => at(params, (site) => rename(site, params.newName)));
  connection.onCodeAction(({ textDocument, range, context }) =>
    at({ textDocument, position: range.start }, (site, abilities) => {
      if (!wantsQuickFixes(context?.only)) return [];
      return fitActions(quickFixes(site, range, client().session.settings), abilities);
    }),
  );
  connection.onExecuteCommand(async ({ command, arguments: [edit] = [] }) => {
    if (command !== APPLY_FIX || !client().capabilities.workspace?.applyEdit || !lsp.WorkspaceEdit.is(edit)) {
      throw new lsp.ResponseError(
        lsp.ErrorCodes.InvalidParams,
        `cannot run '${command}' with these arguments`,
      );
    }
    await connection.workspace.applyEdit({ edit });
    return null;
  });
  connection.onDocumentSymbol(({ textDocument }) =>
    at({ textDocument, position: TOP }, (site, abilities) => {
      const takes = abilities.textDocument?.documentSymbol;
      const symbols = fitSymbols(outline(site), takes?.symbolKind?.valueSet);
      return takes?.hierarchicalDocumentSymbolSupport ? symbols : flatten(symbols, textDocument.uri);
    }),
  );
  connection.onWorkspaceSymbol(async ({ query }) => {
    const { session, capabilities } = client();
    const known = capabilities.workspace?.symbol?.symbolKind?.valueSet;
    return fitSymbols(workspaceSymbols(await session.view(), query), known);
  });
}
