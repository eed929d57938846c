import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { skipsSlowTests } from "../support/tools.ts";
import { Editor, startEditor } from "./client.ts";
import { PRINT, SDEF, shop, TILL, UI } from "./shop.ts";

test("requests are answered only between initialize and shutdown, and exit is then clean", async () => {
  const editor = new Editor(makeFolder(shop));
  onTestFinished(() => editor.stop());
  await expect(editor.ask("hover", TILL, "‸run")).rejects.toMatchObject({ code: -32002 });
  expect((await editor.initialize({ rootUri: null })).capabilities.positionEncoding).toBe("utf-16");
  await expect(editor.request("no/such", {})).rejects.toMatchObject({ code: -32601 });
  const symbols = await editor.request("textDocument/documentSymbol", editor.at(TILL, "‸run"));
  expect(symbols).toContainEqual(expect.objectContaining({ name: "run", containerName: "processes" }));
  expect(await editor.request("shutdown")).toBeNull();
  await expect(editor.ask("hover", TILL, "‸run")).rejects.toMatchObject({ code: -32600 });
  await editor.notify("exit");
  expect(await editor.exited).toBe(0);
});

test("the server ends with its editor, and reports the missing shutdown", async () => {
  const editor = await startEditor(makeFolder(shop));
  await editor.type(TILL);
  editor.server.stdin.end();
  expect(await editor.exited).toBe(1);
});

test("documents that are none of ours get no answer and do no harm", async () => {
  const editor = await startEditor(makeFolder({ ...shop, "broken.localhost.app": "no archive" }));
  const position = { line: 0, character: 0 };
  for (const uri of ["untitled:Untitled-1", "no uri", editor.uri("notes.txt"), editor.uri("apps")]) {
    await editor.notify("textDocument/didOpen", {
      textDocument: { uri, version: 1, languageId: "", text: "x" },
    });
    expect(await editor.request("textDocument/hover", { textDocument: { uri }, position })).toBeNull();
  }
  expect(await editor.type("b.sdef", "apps: { broken }")).toMatchObject([{ severity: 1 }]);
  expect(await editor.type(TILL)).toEqual([]);
});

const FEATURES = [
  "completion",
  "hover",
  "definition",
  "references",
  "prepareRename",
  "rename",
  "codeAction",
  "documentSymbol",
];
const REQUEST_FAILED = -32803;

const piece = fc.oneof(
  fc.constantFrom(
    ..."{}()[]<>:;=.,*\"'$#/\\\n\r\0",
    "->",
    "/*",
    "//",
    "${",
    "🙂",
    "\ud800",
    "constructor",
    "__proto__",
  ),
  fc.constantFrom(
    "#if $A = ",
    "#else",
    "#endif",
    "#include ",
    "apps:",
    "bindings:",
    "api:",
    "FUNCTION ",
    "STRUCT ",
  ),
  fc.string({ unit: "binary", maxLength: 6 }),
);
const damage = fc.record({ at: fc.nat(), removed: fc.nat(12), added: piece, cutsOff: fc.boolean() });

function rangesIn(value) {
  if (typeof value !== "object" || value === null) return [];
  return "start" in value && "end" in value ? [value] : Object.values(value).flatMap(rangesIn);
}

test.skipIf(skipsSlowTests)("any text, at any position, gets sound answers", async () => {
  const editor = await startEditor(makeFolder(shop));
  const names = fc.constantFrom(SDEF, TILL, UI, PRINT, "apps.sinc");
  const property = fc.asyncProperty(
    names,
    fc.array(damage, { maxLength: 4 }),
    fc.nat(),
    async (name, damages, place) => {
      const text = damages.reduce((before, { at, removed, added, cutsOff }) => {
        const start = at % (before.length + 1);
        return (
          before.slice(0, start) + added + (cutsOff && removed === 0 ? "" : before.slice(start + removed))
        );
      }, shop[name]);
      const answers = [await editor.type(name, text)];
      const position =
        place % 20 === 0
          ? { line: place % 40, character: 999 }
          : editor.document(name).positionAt(place % (text.length + 1));
      const params = {
        textDocument: { uri: editor.uri(name) },
        position,
        range: { start: position, end: position },
        context: { includeDeclaration: true, diagnostics: [] },
        newName: "other",
      };
      for (const feature of FEATURES) {
        const refusal = (cause) => {
          expect(cause.code, cause.message).toBe(REQUEST_FAILED);
        };
        answers.push(await editor.request(`textDocument/${feature}`, params).catch(refusal));
      }
      for (const { start, end } of rangesIn(answers)) {
        expect(Math.min(start.line, start.character)).toBeGreaterThanOrEqual(0);
        expect(end.line - start.line || end.character - start.character).toBeGreaterThanOrEqual(0);
      }
      await editor.type(name, shop[name]);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 150, endOnFailure: true });
  expect(editor.messages).toEqual([]);
  await editor.expectProblems();
});

test("long and repetitive text costs no hang and no crash", async () => {
  const editor = await startEditor(makeFolder());
  for (const name of ["a.adef", "a.api"]) {
    for (const unit of ["<aaaa", "bindings: {", '"', "a.", "(", "#if a", "/*", "${"]) {
      const text = `${unit.repeat(5000)}!x`;
      await editor.type(name, text);
      const params = {
        textDocument: { uri: editor.uri(name) },
        position: { line: 0, character: text.length },
      };
      for (const feature of ["completion", "hover", "documentSymbol"])
        await editor.request(`textDocument/${feature}`, params);
    }
  }
  expect(editor.messages).toEqual([]);
});
