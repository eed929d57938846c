import { window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";

const LANGUAGES = ["legato-definition", "legato-api"];

let client;

export async function activate() {
  const command = workspace.getConfiguration("mktools").get("path");
  client = new LanguageClient(
    "mktools",
    { command, args: ["lsp", "--stdio"] },
    {
      documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
      initializationOptions: workspace.getConfiguration("mktools"),
      synchronize: { configurationSection: "mktools" },
      middleware: { provideRenameEdits },
    },
  );
  try {
    await client.start();
  } catch {
    window.showErrorMessage(`Cannot start '${command} lsp'. Install mktools, or set 'mktools.path'.`);
  }
}

export function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}

/** A rename reaches into C files, of which the server sees only what is saved. */
async function provideRenameEdits(document, position, newName, token, next) {
  const edit = await next(document, position, newName, token);
  const unsaved = workspace.textDocuments.find(({ isDirty, languageId, uri }) => {
    return isDirty && !LANGUAGES.includes(languageId) && edit?.has(uri);
  });
  if (unsaved) throw new Error(`Save ${workspace.asRelativePath(unsaved.uri)} first: the rename changes it.`);
  return edit;
}
