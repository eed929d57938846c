import { afterAll, beforeAll, expect, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { Editor } from "./client.ts";
import { DRIVER, PRINT, PRINTER, SDEF, STORE, shop, TILL, UI, UNITS } from "./shop.ts";

let editor: Editor;
beforeAll(async () => {
  editor = new Editor(makeFolder(shop));
  const documentSymbol = { hierarchicalDocumentSymbolSupport: true };
  await editor.initialize({ capabilities: { textDocument: { documentSymbol } } });
  await editor.type(TILL);
});
afterAll(() => editor.stop());

test.for([
  ["apps.sinc", "max‸Threads", /Threads in all.*Default: `20`.*Range: 1 to 2147483647/s],
  [TILL, "‸restart", /crashes.*Default: `ignore`.*`stopApp`/s],
  [TILL, "proc‸esses", /Programs to run.*Holds: `run`/s],
  [TILL, "( ‸ui", /Component \*\*ui.*Calls: `receipts`, `stock`/s],
  [UI, "[manual‸-start]", /ConnectService/],
  [UI, "rec‸eipts =", /Client.*Bound to: `printer.print`.*print.api.*FUNCTION Line/s],
  [SDEF, "store.‸goods", /Server \*\*goods.*Serves: `till.stock`.*protocol `[0-9a-f]{32}`/s],
  [SDEF, "‸store.goods", /App \*\*store/],
  ["apps.sinc", "$AP‸PS", /Variable.*\/apps\n/s],
  [PRINT, "units.MAX‸_NAME", /DEFINE MAX_NAME = 32.*The longest name/s],
  [PRINT, "‸Line", /Line\(string text\[32\], units.Unit unit\).*Prints one line/s],
  [PRINT, "str‸ing", /needs a bound/],
])("hover in %s at %s", async ([name, marked, expected]) => {
  expect((await editor.ask("hover", name, marked)).contents.value).toMatch(expected);
});

test("there is no hover in a comment or on punctuation", async () => {
  expect(await editor.ask("hover", PRINT, "Prints ‸one")).toBeNull();
  expect(await editor.ask("hover", TILL, "‸{\n    run")).toBeNull();
});

test.for([
  [SDEF, '"apps‸.sinc"', "apps.sinc: $APPS/till/till"],
  [SDEF, "‸printer.print", `${PRINTER}: executables: { printer = ( driver ) }`],
  [SDEF, "printer.pr‸int", `${PRINTER}: extern: { printer.driver.print }`],
  [PRINTER, "driver.print‸", `${DRIVER}: provides: { api: { print.api } }`],
  [DRIVER, "‸print.api", `${PRINT}: USETYPES units;`],
  [DRIVER, "‸driver.c", 'apps/printer/driver/driver.c: #include "legato.h"'],
  [TILL, "( ‸till )", `${TILL}: executables: { till = ( ui ) }`],
  ["apps.sinc", "$‸APPS/store", "shop.sdef: buildVars: { APPS = $CURDIR/apps }"],
  ["apps.sinc", "store/‸store", `${STORE}: executables: { store = ( shelves ) }`],
  [PRINT, "units.‸Unit", `${UNITS}: ENUM Unit { PIECE, KILO };`],
])("the definition in %s of %s", async ([name, marked, expected]) => {
  expect((await editor.ask("definition", name, marked)).map((place) => editor.show(place))).toEqual([
    expected,
  ]);
});

async function references(name, marked, includeDeclaration) {
  const places = await editor.ask("references", name, marked, { context: { includeDeclaration } });
  return places.map((place) => editor.nameOf(place.uri));
}

test("references follow an interface from its component, through extern, to its bindings", async () => {
  expect(await references(SDEF, "printer.‸print", true)).toEqual([DRIVER, PRINTER, SDEF]);
  expect(await references("apps/store/shelves/Component.cdef", "‸stock.api", false)).toEqual([
    STORE,
    STORE,
    SDEF,
  ]);
  expect(await references(STORE, "‸goods", true)).toEqual([STORE, SDEF]);
});

test("apps, .api files and their names have references too", async () => {
  expect(await references(SDEF, "‸till.stock", false)).toEqual(["apps.sinc", SDEF, SDEF]);
  expect(await references(UI, "= ‸print.api", false)).toEqual([UI, DRIVER]);
  expect(await references(UNITS, "‸MAX_NAME", true)).toEqual([UNITS, PRINT]);
});

async function outline(name) {
  const symbols = await editor.request("textDocument/documentSymbol", {
    textDocument: { uri: editor.uri(name) },
  });
  const write = ({ name, children }) =>
    children.length > 0 ? `${name}(${children.map(write).join(" ")})` : name;
  return symbols.map(write).join(" ");
}

test("the outline of a file has its own sections and entries, not those that it includes", async () => {
  expect(await outline(SDEF)).toBe(
    "buildVars(APPS) interfaceSearch($CURDIR/interfaces) apps bindings(till.receipts till.stock)",
  );
  expect(await outline("apps.sinc")).toBe(
    "$APPS/till/till $APPS/printer/printer(maxThreads) $APPS/store/store",
  );
  expect(await outline(UI)).toBe("sources(ui.c) requires(api(receipts stock.api)) pools(receipts.messages)");
  expect(await outline(UNITS)).toBe("MAX_NAME Unit(PIECE KILO)");
});

test("workspace symbols are found by some of their letters", async () => {
  const found = await editor.request("workspace/symbol", { query: "gds" });
  expect(found).toMatchObject([
    { name: "goods", containerName: "store", location: { uri: editor.uri(STORE) } },
  ]);
});

test("the names in 'drop:' and 'override:' lead to their apps, and the forms explain themselves", async () => {
  const text = `${shop[SDEF]}buildVars: { SIZE ?= 2 }\ndrop: { apps: { till } }\noverride: { apps: { store { cpuShare: 9 } } }\n`;
  await editor.type(SDEF, text);
  const ask = (request: string, marked: string) => {
    return editor.ask(request, SDEF, text.replace(marked.replace("‸", ""), marked));
  };
  expect((await ask("hover", "?‸=")).contents.value).toMatch(/A default/);
  expect((await ask("hover", "dr‸op")).contents.value).toMatch(/Takes out.*Holds: `apps`/s);
  expect((await ask("hover", "st‸ore {")).contents.value).toMatch(/App \*\*store/);
  expect((await ask("hover", "cpu‸Share")).contents.value).toMatch(/weight/);
  expect(await ask("definition", "st‸ore {")).toMatchObject([{ uri: editor.uri(STORE) }]);
  expect(await ask("definition", "{ ti‸ll }")).toMatchObject([{ uri: editor.uri("apps.sinc") }]);
  await editor.type(SDEF);
});
