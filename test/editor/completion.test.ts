import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { CURSOR, Editor } from "./client.ts";
import { PRINT, SDEF, shop, TILL, UI } from "./shop.ts";

let editor: Editor;
beforeAll(async () => {
  editor = new Editor(makeFolder({ ...shop, "scale.mdef": "" }));
  await editor.initialize({
    capabilities: {
      textDocument: {
        completion: { completionItem: { snippetSupport: true, documentationFormat: ["markdown"] } },
      },
    },
  });
});
afterEach(() => editor.closeAll());
afterAll(() => editor.stop());

/** With `marked` typed at the end of the file. */
async function itemsAfter(name, marked) {
  const text = (shop[name] ?? "") + marked;
  await editor.type(name, text.replace(CURSOR, ""));
  return editor.ask("completion", name, text);
}

async function labelsAfter(name, marked) {
  return (await itemsAfter(name, marked)).map(({ label }) => label);
}

test.for([
  [TILL, "start: ‸", ["auto", "manual"]],
  [TILL, "sandboxed: f‸\nstart: auto", ["true", "false"]],
  [TILL, "processes: { watchdogTimeout:‸", ["30000", "never"]],
  [TILL, "processes: { run: { ( ‸", ["till"]],
  [TILL, "executables: { other = ( ui ) }\nextern: { x = ‸", ["other.ui.receipts", "other.ui.stock"]],
  [TILL, "bindings: { ‸ }", ["till.ui.receipts", "till.ui.stock"]],
  [TILL, "bindings: { till.ui.receipts -> ‸", ["printer.print"]],
  [TILL, "bundles: { file: { [‸] } }", ["[r]", "[rw]", "[rx]"]],
  [TILL, 'bundles: { file: { [r] "ui/‸', ["Component.cdef", "ui.c"]],
  [TILL, "bundles: { file: { [r] ui/ui.c ‸", []],
  [
    TILL,
    "#if $UNSET = y\nprocesses: {\nfaultAction: ‸\n}\n#endif",
    ["ignore", "restart", "restartApp", "stopApp", "reboot"],
  ],
  [TILL, "// start: ‸", []],
  [TILL, "/* start:\n‸ */", []],
  [TILL, "#‸", ["#include", "#if", "#elif", "#else", "#endif"]],
  [SDEF, "bindings: { till.stock -> ‸", ["store.goods"]],
  [SDEF, "bindings: { till.stock->‸\n till.receipts -> printer.print }", ["store.goods"]],
  [SDEF, "bindings: { till.till.ui.receipts -> pr‸ }", ["printer.print"]],
  [SDEF, "bindings: { till.stock -> store.‸ }", ["goods"]],
  [SDEF, "bindings: { till.stock -> printer.‸ }", []],
  [SDEF, "bindings: { <root>.any -> ‸ }", ["printer.print", "store.goods"]],
  [SDEF, "bindings: { till.‸ }", ["receipts", "stock"]],
  [SDEF, "commands: { pay = ‸", ["printer", "store", "till"]],
  [SDEF, "drop: { apps: { ‸ } }", ["printer", "store", "till"]],
  [SDEF, "drop: { bindings: { till.‸ } }", ["receipts", "stock"]],
  [SDEF, "override: { apps: { ‸ } }", ["printer", "store", "till"]],
  [SDEF, "override: { kernelModules: { scale { ‸", ["params", "load", "optional"]],
  [SDEF, "apps: { ${APPS}/till/‸", ["till", "ui/"]],
  [SDEF, '#include "$CURDIR/‸"', ["apps.sinc", "scale.mdef", "shop.sdef", "apps/", "interfaces/"]],
  [UI, "sources: { ‸", ["ui.c"]],
  [UI, "provides: { api: { print.api [‸", ["[manual-start]", "[async]", "[direct]"]],
  ["scale.mdef", "load: ‸", ["auto", "manual"]],
  [PRINT, "FUNCTION Other(units.‸", ["Unit"]],
  [PRINT, "DEFINE A = 1;\nFUNCTION Other(string s[‸\nDEFINE B = 2;", ["A", "units.MAX_NAME"]],
  [PRINT, "FUNCTION Other(int32 count ‸", ["IN", "OUT"]],
  [PRINT, "FUNCTION Other(int32 ‸", []],
])("in %s, %j offers just %j", async ([name, marked, labels]) => {
  expect(await labelsAfter(name, marked)).toEqual(labels);
});

test.for([
  [TILL, "max‸", "maxThreads", "run"],
  [TILL, "processes:\n{\n    ‸", "run", "executables"],
  [TILL, "processes:\n{\n    run: {\nstart: auto\n‸", "executables", "run"],
  [TILL, "executables: { other = ( ‸", "ui", "ui/"],
  [SDEF, "apps: { ‸ }", "apps/store/store", "maxThreads"],
  [SDEF, "kernelModules: { ‸ }", "scale", "shop"],
  [SDEF, "appSearch: { $‸", "APPS", "$APPS"],
  ["apps.sinc", "x { ‸", "maxPriority", "pools"],
  [UI, "‸", "provides", "assets"],
  [UI, "requires: { api: { alias = ‸", "stock.api", "ui.c"],
  [UI, "requires: { api: { le_‸", "le_cfg.api", "ui.c"],
  [PRINT, "‸", "FUNCTION", "int32"],
  [PRINT, "USETYPES ‸", "stock", "print"],
  [PRINT, "REFERENCE Job;\nSTRUCT S { int8 a; ‸", "Job", "Line"],
  [PRINT, "FUNCTION ‸", "le_result_t", "FUNCTION"],
])("in %s, %j offers %s but not %s", async ([name, marked, offered, absent]) => {
  const labels = await labelsAfter(name, marked);
  expect(labels).toContain(offered);
  expect(labels).not.toContain(absent);
});

test("a client of the framework is offered its service", async () => {
  await editor.type(UI, `${shop[UI]}requires: { api: { le_update.api } }`);
  expect(await labelsAfter(TILL, "bindings: { till.ui.le_update -> ‸")).toEqual(["<root>.le_update"]);
});

test("an item replaces what was typed, and opens its section unless that is written already", async () => {
  const accept = async (marked, label) => {
    const { textEdit } = (await itemsAfter("x.adef", marked)).find((item) => item.label === label);
    return editor.edited({ changes: { [editor.uri("x.adef")]: [textEdit] } })["x.adef"];
  };
  expect(await accept("bun‸", "bundles")).toBe("bundles:\n{\n\t$0\n}");
  expect(await accept("sta‸", "start")).toBe("start: ");
  expect(await accept("sta‸: auto", "start")).toBe("start: auto");
  expect(await accept("bundles: { file: { [r‸] } }", "[rx]")).toBe("bundles: { file: { [rx] } }");
});
