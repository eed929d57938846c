import { expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { startEditor } from "./client.ts";

const files = {
  ".git/HEAD": "",
  "a.adef": "sandboxd: true\nmaxMemoryBytes: 4000K\nexecutables: { x = ( c ) x = ( c ) }\n",
  "c/Component.cdef": "sources: { c.c }\nprovides: { api: { lamp.api } }\n",
  "c/c.c": "",
  "lamp.api": "ENUM Mode { ON };\nSTRUCT Pair { int32 a; };\nFUNCTION Set(Mode mode IN);\n",
};
const LAST_OF_THE_FIRST_KINDS = 18;

function fixesIn(editor, only?) {
  const { textDocument, position } = editor.at("a.adef", "‸sandboxd");
  const range = { start: position, end: position };
  return editor.request("textDocument/codeAction", {
    textDocument,
    range,
    context: { diagnostics: [], only },
  });
}

test("an editor that claims nothing gets nothing that it has not claimed", async () => {
  const editor = await startEditor(makeFolder(files), { onlyCapabilities: {} });
  const problems = await editor.type("a.adef");
  expect(problems.map(({ code }) => code)).toEqual(["unknown-section", "duplicate-name"]);
  expect(JSON.stringify(problems)).not.toMatch(/relatedInformation|codeDescription|tags/);
  expect(await fixesIn(editor)).toEqual([]);

  const { contents } = await editor.ask("hover", "a.adef", "max‸Memory");
  expect(contents).toEqual({ kind: "plaintext", value: expect.stringMatching(/^maxMemoryBytes\n[^`*]+$/) });
  expect((await editor.ask("hover", "lamp.api", "‸Set")).contents.value).toBe("FUNCTION Set(Mode mode)");

  const sections = await editor.ask("completion", "a.adef", "‸maxMemory");
  expect(sections[0].documentation).toMatch(/^[^`*]+$/);
  const withKinds = [
    await editor.ask("completion", "lamp.api", "(‸Mode"),
    await editor.ask("documentSymbol", "lamp.api", "‸ENUM"),
    await editor.request("workspace/symbol", { query: "" }),
  ];
  for (const answer of withKinds) {
    expect(answer.map(({ name, label }) => name ?? label)).toContain("Pair");
    expect(answer.filter(({ kind }) => kind > LAST_OF_THE_FIRST_KINDS)).toEqual([]);
  }
});

test("without code action literals, a fix is a command that has the editor apply it", async () => {
  const editor = await startEditor(makeFolder(files), {
    onlyCapabilities: { workspace: { applyEdit: true } },
  });
  const applied = [];
  editor.connection.onRequest("workspace/applyEdit", ({ edit }) => {
    applied.push(editor.edited(edit)["a.adef"]);
    return { applied: true };
  });
  const [fix] = await fixesIn(editor);
  expect(Object.keys(fix)).toEqual(["title", "command", "arguments"]);
  await editor.request("workspace/executeCommand", fix);
  expect(applied).toEqual([files["a.adef"].replace("sandboxd", "sandboxed")]);
  await expect(editor.request("workspace/executeCommand", { command: fix.command })).rejects.toThrow(
    "cannot run",
  );
});

test("`only` selects by the tree of kinds, and the first hover format wins", async () => {
  const hover = { contentFormat: ["plaintext", "markdown"] };
  const editor = await startEditor(makeFolder(files), { capabilities: { textDocument: { hover } } });
  for (const only of [undefined, [""], ["refactor", "quickfix"]])
    expect(await fixesIn(editor, only)).toHaveLength(1);
  for (const only of [["source"], ["quickfix.other"], ["quick"]])
    expect(await fixesIn(editor, only)).toEqual([]);
  expect((await editor.ask("hover", "a.adef", "max‸Memory")).contents.kind).toBe("plaintext");
});
