import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { makeFolder, writeFiles } from "../support/project.ts";
import { startEditor } from "./client.ts";
import { PRINT, PRINTER, SDEF, shop, TILL, UI, UNITS } from "./shop.ts";

test("each kind of file is checked as part of its system, while it is typed", async () => {
  const files = {
    ...shop,
    [SDEF]: `${shop[SDEF]}kernelModules: { scale }`,
    "scale.mdef": "sources: { scale.c }",
  };
  const editor = await startEditor(makeFolder({ ...files, "scale.c": "" }));
  const slips = [
    [UI, "[manual-start]", "[manual]", "invalid-option '[manual]'"],
    [TILL, "restart", "restrat", "invalid-value 'restrat'"],
    [PRINT, "string", "strng", "unknown-type 'strng'"],
    ["apps.sinc", "maxThreads", "maxThread", "unknown-section 'maxThread'"],
    ["scale.mdef", "scale.c", "scael.c", "file-not-found 'scael.c'"],
    [SDEF, "till.stock", "till.stok", "unknown-interface 'stok'"],
  ];
  for (const [name, right, wrong, problem] of slips) {
    expect(await editor.type(name)).toEqual([]);
    await editor.type(name, files[name].replace(right, wrong));
    await editor.expectProblems(`${name} ${problem}`);
    await editor.closeAll();
    await editor.expectProblems();
  }
});

test("an unsaved change shows in the files that it breaks, and is cleared when mended", async () => {
  const editor = await startEditor(makeFolder(shop));
  await editor.type(PRINTER, shop[PRINTER].replace("extern: {", "extern: { paper ="));
  await editor.expectProblems("shop.sdef unknown-server 'print'");
  const [problem] = editor.published.get(editor.uri(SDEF)).diagnostics;
  expect(problem).toMatchObject({
    severity: 1,
    source: "mktools",
    message: expect.stringContaining("'paper'"),
  });
  expect(editor.show(problem.relatedInformation[0].location)).toContain(`${PRINTER}: extern`);
  await editor.type(PRINTER, shop[PRINTER]);
  await editor.expectProblems();
});

test("incremental changes are applied in UTF-16 units", async () => {
  const editor = await startEditor(makeFolder({ "a.adef": "/* 🙂é */ start: auto" }));
  await editor.type("a.adef");
  const range = { start: { line: 0, character: 17 }, end: { line: 0, character: 21 } };
  const textDocument = { uri: editor.uri("a.adef"), version: 2 };
  await editor.notify("textDocument/didChange", { textDocument, contentChanges: [{ range, text: "soon" }] });
  await editor.until(() => editor.published.get(textDocument.uri).version === 2);
  expect(editor.published.get(textDocument.uri).diagnostics).toMatchObject([
    { code: "invalid-value", range },
  ]);
});

test("changes on disk are noticed without the editor's help", async () => {
  const folder = makeFolder(shop);
  const editor = await startEditor(folder);
  await editor.type(TILL);
  rmSync(join(folder, UNITS));
  await editor.expectProblems(`${PRINT} file-not-found 'units'`);
  writeFiles(folder, shop);
  await editor.expectProblems();
});

test("a lone app joins a system that appears, and leaves one that drops it", async () => {
  const { [SDEF]: system, ...rest } = shop;
  const folder = makeFolder(rest);
  const editor = await startEditor(folder);
  const alone = [`${UI} file-not-found 'print.api'`, `${UI} file-not-found 'stock.api'`];
  await editor.type(TILL);
  await editor.expectProblems(...alone);
  writeFiles(folder, { [SDEF]: system });
  await editor.notify("workspace/didChangeWatchedFiles", { changes: [{ uri: editor.uri(SDEF), type: 1 }] });
  await editor.expectProblems();
  await editor.type(SDEF, "");
  await editor.expectProblems(...alone);
});

test("a component that a half-typed app lets go of returns to its system for good", async () => {
  const editor = await startEditor(makeFolder(shop));
  await editor.type(UI);
  await editor.type(TILL, shop[TILL].replace("( ui )", "( "));
  await editor.type(TILL, shop[TILL]);
  await editor.close(TILL);
  expect(await editor.type(UI)).toEqual([]);
});

test("a lone app notices when an included list takes it in", async () => {
  const folder = makeFolder({ ...shop, "apps.sinc": "" });
  const editor = await startEditor(folder);
  await editor.type(TILL);
  await editor.expectProblems(`${UI} file-not-found 'print.api'`, `${UI} file-not-found 'stock.api'`);
  writeFiles(folder, { "apps.sinc": shop["apps.sinc"] });
  await editor.expectProblems();
});

test("files that exist only in the editor can be named", async () => {
  const editor = await startEditor(makeFolder({ "main.c": "" }));
  await editor.type("a.adef", "components: { fresh }");
  await editor.expectProblems("a.adef file-not-found 'fresh'");
  await editor.type("fresh/Component.cdef", "");
  await editor.expectProblems();
  await editor.close("fresh/Component.cdef");
  await editor.expectProblems("a.adef file-not-found 'fresh'");
});

test("positions are right whatever the line ends and the encoding", async () => {
  const text = (end) => `// é${end}/* 🙂 */ start: soon${end}`;
  const range = { start: { line: 1, character: 16 }, end: { line: 1, character: 20 } };
  const saved = {
    "marked.adef": `\ufeff${text("\r\n")}`,
    "wide.adef": Buffer.from(`\ufeff${text("\n")}`, "utf16le"),
  };
  const editor = await startEditor(makeFolder(saved));
  for (const typed of [text("\r\n"), text("\r"), `\ufeff${text("\n")}`]) {
    expect(await editor.type("typed.adef", typed)).toMatchObject([{ range }]);
  }
  await editor.type("all.sdef", "apps: { marked wide }");
  await editor.until(() => editor.published.size === 4);
  for (const name of Object.keys(saved)) {
    expect(editor.published.get(editor.uri(name)).diagnostics).toMatchObject([{ range }]);
  }
});

test("files keep the URIs that the editor knows, through symlinks, spaces and accents", async () => {
  const link = join(makeFolder(), "mon café #1 (100%)");
  symlinkSync(makeFolder(shop), link);
  const editor = await startEditor(link);
  await editor.type(PRINT, "FUNCTION Line();");
  await editor.type(UI, shop[UI].replace("ui.c", "iu.c"));
  await editor.expectProblems(`${UI} file-not-found 'iu.c'`);
  expect(editor.show((await editor.ask("definition", PRINTER, "( ‸driver"))[0])).toMatch(
    /^apps\/printer\/driver/,
  );

  const uri = editor.uri("x.adef").replace("%C3%A9", "%c3%a9").replace("(", "%28");
  await editor.notify("textDocument/didOpen", {
    textDocument: { uri, version: 1, languageId: "", text: "x" },
  });
  await editor.until(() => editor.published.get(uri)?.diagnostics.length === 1);
});

test("settings come from initializationOptions, from asking, and from being told", async () => {
  const adef = "#if $LEGATO_TARGET = wp85\ncomponents: { $PART }\n#endif\ncpuShare: 010";
  const folder = makeFolder({
    "app/a.adef": adef,
    "parts/part/Component.cdef": "requires: { api: { x.api [types-only] } }",
    "apis/x.api": "",
  });
  const editor = await startEditor(folder, {
    initializationOptions: { target: "wp85", variables: { PART: "part" } },
    capabilities: { workspace: { configuration: true } },
  });
  await editor.type("app/a.adef");
  await editor.expectProblems("app/a.adef file-not-found '$PART'", "app/a.adef leading-zero '010'");

  editor.configuration = { sourceSearch: ["parts"], allow: ["leading-zero", "nonsense"] };
  await editor.notify("workspace/didChangeConfiguration", { settings: null });
  await editor.expectProblems("parts/part/Component.cdef file-not-found 'x.api'");

  const mktools = { sourceSearch: ["parts"], interfaceSearch: ["apis"], strict: true, allow: "all" };
  await editor.notify("workspace/didChangeConfiguration", { settings: { mktools } });
  await editor.expectProblems("app/a.adef leading-zero '010'");
  expect(editor.published.get(editor.uri("app/a.adef")).diagnostics[0].severity).toBe(1);
  expect(editor.messages).toEqual([
    expect.stringMatching(/'allow' is ignored: .*'nonsense'/),
    "mktools: the setting 'allow' is ignored: it must be a list of strings",
  ]);
});

test("a system named in the settings is checked unopened, and owns its files", async () => {
  const folder = makeFolder({
    ...shop,
    "far/other.sdef": shop[SDEF]
      .replaceAll("CURDIR", "CURDIR/..")
      .replace("apps.", "../apps.")
      .replace("goods", "good"),
  });
  const editor = await startEditor(folder, { initializationOptions: { systems: ["far/other.sdef"] } });
  await editor.expectProblems("far/other.sdef unknown-server 'good'");
  const places = await editor.ask("references", TILL, "till.ui.‸stock", {
    context: { includeDeclaration: false },
  });
  expect(places.map((place) => editor.show(place))).toContain("far/other.sdef: till.stock -> store.good");
});
