import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { apiSummary } from "../../../src/generate/api-summary.ts";
import { hashedText } from "../../../src/model/api/hash.ts";
import { ApiLoader } from "../../../src/model/api/load.ts";
import { ApiParser } from "../../../src/syntax/api/parser.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { renderDiagnostic } from "../../../src/text/render.ts";
import { Source } from "../../../src/text/source.ts";
import { loadApi } from "../../support/api.ts";

const cases = join(import.meta.dirname, "cases");

const LAMP = `DEFINE N = 8;
ENUM Mode { DIM, FULL };
REFERENCE Obj;
FUNCTION le_result_t Get(Obj o, uint8 k[N], string s[16] OUT, uint16 v[4] OUT);
HANDLER Tick(int32 n);
EVENT Beat(Tick handler);
`;
const LAMP_HASH = "fc702db8d7b392a865af4c7ec5200083";

/** Without the disk, for the tests that load thousands of texts. */
function loadText(text: string) {
  const files = { kind: () => "missing", list: () => [], read: (path) => new Source(path, text) };
  const loader = new ApiLoader(files, "master", []);
  return { api: loader.load("/a.api"), diagnostics: loader.diagnostics };
}

test.for(glob.sync("*.api", { cwd: cases }).sort())("%s", async (name) => {
  const files = diskFiles();
  const loader = new ApiLoader(files, "master", [join(cases, "imports")]);
  const api = loader.load(join(cases, name));
  const reports = loader.diagnostics.map((each) => renderDiagnostic(each, { files, cwd: cases }));
  const text = [...reports, api.isBroken ? "" : apiSummary(api)].join("").replaceAll(cases, ".");
  await expect(text).toMatchFileSnapshot(join(cases, `${name}.expected`));
});

test("the grammar has no ambiguities", () => {
  expect(() => new ApiParser(true)).not.toThrow();
});

describe("the protocol", () => {
  test.for([
    ["18.06", 60],
    ["19.11", 44],
    ["master", 44],
  ])("of a known file on %s", ([release, messageSize]) => {
    expect(loadApi({ "lamp.api": LAMP }, release).api).toMatchObject({ hash: LAMP_HASH, messageSize });
  });

  test.for([
    ["20.04", "Type(u'S',10)", 22],
    ["20.08", "Type(u'S',18)", 30],
    ["21.05", "Type(u'S',18)", 32],
  ])("of structs and OUT arrays on %s", ([release, text, messageSize]) => {
    const file = "STRUCT S { string s[4]; int16 a[3]; }; FUNCTION F(S s, uint8 b[1] OUT);";
    const { api } = loadApi({ "s.api": file }, release);
    expect(hashedText(api)).toContain(text);
    expect(api.messageSize).toBe(messageSize);
  });

  test.for([
    ["-7 / 2", "-4"],
    ["7 / -2 * 2 + 0x10", "8"],
    ["0xffffffffffffffff - 0xfffffffffffffffe", "1L"],
    [String.raw`"it's\t\x80\101"`, String.raw`"it's\t\x80A"`],
    [String.raw`'both \' and " \q'`, String.raw`'both \' and " \\q'`],
  ])("spells the constant %s as %s", ([written, hashed]) => {
    expect(hashedText(loadText(`DEFINE A = ${written};`).api)).toContain(`Definition(u'A',${hashed})`);
  });

  test.for([
    ["a byte-order mark", `\ufeff${LAMP}`],
    ["UTF-16", Buffer.from(`\ufeff${LAMP}`, "utf16le")],
    ["Latin-1", Buffer.from(`// café\n${LAMP}`, "latin1")],
    ["CRLF", `// c\n${LAMP}`.replaceAll("\n", "\r\n")],
    ["CR", `// c\n${LAMP}`.replaceAll("\n", "\r")],
    ["no-break spaces", LAMP.replaceAll(" ", "\u00a0")],
    ["an empty comment", `/**/${LAMP}/* */ // no newline`],
  ])("is the same with %s", ([, text]) => {
    const { api, codes } = loadApi({ "lamp.api": text });
    expect([api.hash, codes]).toEqual([LAMP_HASH, []]);
  });
});

test("doc comments go with what they describe", () => {
  const { api } = loadText(`/** File. */ /**\n * Two\n * lines.\n */
    FUNCTION F(int8 a, ///< First.\n int8 b ///< Second,\n ///< continued.\n);`);
  const [declared] = api.functions;
  const docs = [api, declared, ...declared.parameters].map(({ doc }) => doc);
  expect(docs).toEqual(["File.", "Two\nlines.", "First.", "Second,\ncontinued."]);
});

test("each use of a name leads to its declaration", () => {
  const { api, loader } = loadApi({ "a.api": "USETYPES b; FUNCTION F(b.T t);", "b.api": "REFERENCE T;" });
  const file = api.imports[0].api.path;
  expect(loader.references.map(({ from, to }) => [from.start, to])).toEqual([
    [9, { file, start: 0, end: 0 }],
    [23, { file, start: 10, end: 11 }],
  ]);
});

test("an unchanged file is resolved again only when an import changes", () => {
  const sources = { "/a.api": new Source("/a.api", "USETYPES b;"), "/b.api": new Source("/b.api", "") };
  const files = { kind: () => "file", read: (path) => sources[path] };
  const load = () => new ApiLoader(files, "master", []).load("/a.api");
  const first = load();
  expect(load()).toBe(first);
  sources["/b.api"] = new Source("/b.api", "REFERENCE T;");
  expect(load().hash).not.toBe(first.hash);
});

describe("past a limit, there is one error", () => {
  const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const chain = (count, text) =>
    Object.fromEntries(repeat(count, (n) => [`f${n}.api`, n < count - 1 ? text(n) : ""]));

  test.for([
    ["brackets", `DEFINE A = ${"(".repeat(50_000)}1${")".repeat(50_000)};`],
    ["digits", `DEFINE A = ${"9".repeat(100_000)};`],
    ["products", `DEFINE A0 = 9; ${repeat(99, (n) => `DEFINE A${n + 1} = A${n} * A${n};`).join("")}`],
    ["structs", `STRUCT S0 { int8 a; }; ${repeat(99, (n) => `STRUCT S${n + 1} { S${n} a; };`).join("")}`],
    ["message size", "FUNCTION F(uint64 a[200000000]);"],
    ["outputs", `FUNCTION F(${repeat(33, (n) => `int8 a${n} OUT`)});`],
    ["parameters", `FUNCTION F(${repeat(1001, (n) => `int8 a${n}`)});`],
  ])("%s", ([, text]) => {
    expect(loadText(text).diagnostics.map(({ code }) => code)).toEqual(["limit-exceeded"]);
  });

  test("depth of imports", () => {
    expect(loadApi(chain(80, (n) => `USETYPES f${n + 1};`)).codes).toEqual(["limit-exceeded"]);
  });

  test("routes to an import", () => {
    const { codes } = loadApi(chain(60, (n) => `USETYPES f${n + 1}; USETYPES f${Math.min(n + 2, 59)};`));
    expect(codes).toEqual(["limit-exceeded"]);
  });
});

describe("any damage to a good file", () => {
  const good = readFileSync(join(cases, "everything.api"), "utf8").replace(/USETYPES.*|units\./g, "");
  const words = good.match(/\w+|\s+|./g);
  const edit = fc.tuple(
    fc.nat(words.length),
    fc.nat(3),
    fc.oneof(fc.constantFrom(...words), fc.string({ unit: "binary" })),
  );

  test("gives a result, with spans inside the text", () => {
    fc.assert(
      fc.property(fc.array(edit, { maxLength: 6 }), (edits) => {
        const text = edits.reduce((all, [at, cut, word]) => all.toSpliced(at, cut, word), words).join("");
        const { api, diagnostics } = loadText(text);
        expect(api.isBroken).toBe(diagnostics.some(({ severity }) => severity === "error"));
        for (const { span } of diagnostics)
          expect(span.start <= span.end && span.end <= text.length).toBe(true);
      }),
      { seed: 2, numRuns: 300 },
    );
  });
});

test("one missing mark is one error, and its fix gives back the protocol", () => {
  for (const { index } of LAMP.matchAll(/[;,(){}=\]]/g)) {
    const text = `${LAMP.slice(0, index)} ${LAMP.slice(index + 1)}`;
    const { diagnostics } = loadText(text);
    expect(diagnostics, text).toHaveLength(1);
    const { span, replacement } = diagnostics[0].fix;
    expect(loadText(text.slice(0, span.start) + replacement + text.slice(span.end)).api.hash).toBe(LAMP_HASH);
  }
});
