import { type WorkspaceEdit, workspace } from "vscode";

/** A rename reaches into C files, of which the server sees only what is saved. */
export function refuseUnsavedRename(
  edit: WorkspaceEdit | null | undefined,
  seenLanguages: readonly string[],
): WorkspaceEdit | null | undefined {
  const unsaved = workspace.textDocuments.find(({ isDirty, languageId, uri }) => {
    return isDirty && !seenLanguages.includes(languageId) && edit?.has(uri);
  });
  if (unsaved) throw new Error(`Save ${workspace.asRelativePath(unsaved.uri)} first: the rename changes it.`);
  return edit;
}
