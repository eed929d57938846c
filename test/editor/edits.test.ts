import { afterAll, afterEach, beforeAll, describe, expect, test } from "vitest";
import { makeFolder, runTool } from "../support/project.ts";
import { Editor } from "./client.ts";
import { DRIVER, PRINT, PRINTER, SDEF, STORE, shop, TILL, UI, UNITS } from "./shop.ts";

let editor: Editor;
beforeAll(async () => {
  editor = new Editor(makeFolder(shop));
  await editor.initialize();
});
afterEach(() => editor.closeAll());
afterAll(() => editor.stop());

describe("rename", () => {
  const UI_C = "apps/till/ui/ui.c";
  const rename = async (name, marked, newName) =>
    editor.edited(await editor.ask("rename", name, marked, { newName }));

  test("an alias changes in its component, its C code, its app and its system, from any of them", async () => {
    const renamed = (name) => [name, shop[name].replaceAll("receipts", "bills")];
    const expected = {
      ...Object.fromEntries([UI, TILL, SDEF].map(renamed)),
      [UI_C]: shop[UI_C].replace("receipts_Line(", "bills_Line("),
    };
    expect(await rename(UI, "‸receipts =", "bills")).toEqual(expected);
    expect(await rename(TILL, "ui.‸receipts", "bills")).toEqual(expected);
    expect(await rename(SDEF, "till.‸receipts", "bills")).toEqual(expected);
  });

  test("an extern's alias changes without touching its component", async () => {
    expect(await rename(SDEF, "store.‸goods", "wares")).toEqual({
      [SDEF]: shop[SDEF].replace("goods", "wares"),
      [STORE]: shop[STORE].replace("goods", "wares"),
    });
  });

  test("a name changes in 'drop:' too", async () => {
    const text = `${shop[SDEF]}bindings: { till.receipts -> printer.print }\ndrop: { bindings: { till.receipts } }\n`;
    await editor.type(UI, shop[UI].replace("print.api", "print.api [optional]"));
    await editor.type(SDEF, text);
    expect((await rename(UI, "‸receipts =", "bills"))[SDEF]).toBe(text.replaceAll("receipts", "bills"));
  });

  test("an interface named after its file gets an alias", async () => {
    expect(await rename(SDEF, "printer.‸print", "paper")).toEqual({
      [SDEF]: shop[SDEF].replace("printer.print", "printer.paper"),
      [PRINTER]: shop[PRINTER].replace("extern: {", "extern: { paper ="),
    });
    expect((await rename(DRIVER, "‸print.api", "paper"))[DRIVER]).toContain("{ paper = print.api }");
  });

  test("a binding that the system replaces follows too", async () => {
    await editor.type(TILL, `${shop[TILL]}bindings: { till.ui.stock -> store.goods }`);
    expect((await rename(STORE, "‸goods", "wares"))[TILL]).toContain("-> store.wares }");
  });

  test("after interfaces and .api names are renamed, the system still builds", async () => {
    const renames = [
      [UI, "‸stock.api", "shelf"],
      [DRIVER, "‸print.api", "paper"],
      [PRINT, "‸Line", "Row"],
      [PRINT, "units.‸Unit", "Measure"],
      [UNITS, "‸MAX_NAME", "LONGEST"],
      [UNITS, "‸KILO", "GRAM"],
    ];
    const files = { ...shop };
    for (const [name, marked, newName] of renames) {
      for (const [changed, text] of Object.entries(await rename(name, marked, newName))) {
        files[changed] = text;
        await editor.type(changed, text);
      }
    }
    expect(files[UI_C]).toContain("receipts_Row(receipts_title, shelf_Count() ? UNITS_GRAM : UNITS_PIECE)");
    const { exitCode, stderr } = await runTool("mksys", [SDEF, "-t", "localhost"], {
      cwd: makeFolder(files),
    });
    expect(exitCode, stderr).toBe(0);
  });

  test.for([
    [UI, "‸receipts =", "stock", /stock' is defined twice/],
    [UI, "‸receipts =", "two words", /cannot be a name/],
    [UNITS, "‸Unit", "ENUM", /would cause an error/],
    [SDEF, "‸bindings", "x", /only interfaces/],
  ])("in %s, %s cannot become %s", async ([name, marked, newName, reason]) => {
    await expect(rename(name, marked, newName)).rejects.toThrow(reason);
  });

  test("the editor is told beforehand what can be renamed", async () => {
    expect(await editor.ask("prepareRename", DRIVER, "‸print.api")).toMatchObject({ placeholder: "print" });
    expect(await editor.ask("prepareRename", TILL, "‸restart")).toBeNull();
  });
});

describe("quick fixes", () => {
  async function fixesAt(name, marked) {
    const { textDocument, position } = editor.at(name, marked);
    const range = { start: position, end: position };
    const actions = await editor.request("textDocument/codeAction", {
      textDocument,
      range,
      context: { diagnostics: [] },
    });
    return actions.map(({ title, edit }) => [title, editor.edited(edit)]);
  }

  test("a slip is mended", async () => {
    await editor.type(TILL, shop[TILL].replace("restart", "restrat"));
    expect(await fixesAt(TILL, "‸faultAction")).toEqual([["Change to 'restart'", { [TILL]: shop[TILL] }]]);
    expect(await fixesAt(TILL, "‸extern")).toEqual([]);
  });

  test("an extern client is bound in the system, to the server that fits", async () => {
    const withCrLf = shop[SDEF].replaceAll("\n", "\r\n");
    await editor.type(SDEF, withCrLf.replace("    till.stock -> store.goods\r\n", ""));
    expect(await fixesAt(TILL, "‸till.ui.stock")).toEqual([
      ["Bind till.stock -> store.goods", { [SDEF]: withCrLf }],
    ]);
  });

  test("any other client is bound in its app", async () => {
    const app = shop[TILL].replace("    till.ui.stock\n", "");
    await editor.type(SDEF, shop[SDEF].replace("till.stock -> store.goods", ""));
    await editor.type(TILL, app);
    const [[, edited]] = await fixesAt(UI, "‸stock.api");
    expect(edited).toEqual({ [TILL]: `${app}\nbindings:\n{\n    till.ui.stock -> store.goods\n}\n` });
  });
});
