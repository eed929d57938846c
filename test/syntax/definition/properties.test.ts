import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { kindOfFile } from "../../../src/syntax/definition/kinds.ts";
import { parseDefinition } from "../../../src/syntax/definition/parse.ts";
import { Scope } from "../../../src/syntax/definition/scope.ts";
import { entriesOf, within } from "../../../src/syntax/definition/tree.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { Source } from "../../../src/text/source.ts";
import { makeFolder } from "../../support/project.ts";
import { dumpSections, parseFile } from "./dump.ts";

const settings = { seed: 85, numRuns: Number(process.env.MK_FUZZ_RUNS ?? 500) };
const folder = makeFolder();
const examples = glob.sync("cases/*/*.?def", { cwd: import.meta.dirname, absolute: true }).sort();

function parseText(text: string, kind = "adef") {
  const context = { files: diskFiles(), scope: new Scope({}, true) };
  return { ...context, ...parseDefinition(new Source(join(folder, `x.${kind}`), text), kind, context) };
}

test("any damage gives a tree, and errors that lie inside the text", () => {
  const fragments = fc.constantFrom(
    ..."{}()[]<>\"'$#:=.*\\\n\0“".split(""),
    ...["->", "/*", "//", "${", "#if ", "#else", "#endif", "#include ", "apps:", "run:", "extern:", ""],
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), fragments), { maxLength: 8 });
  const property = fc.property(fc.constantFrom(...examples), edits, (path, changes) => {
    let text = readFileSync(path, "utf8");
    for (const [place, length, fragment] of changes) {
      const at = place % (text.length + 1);
      text = text.slice(0, at) + fragment + text.slice(at + length);
    }
    const { sections, diagnostics } = parseText(text, kindOfFile(path));
    for (const { span } of [...sections, ...diagnostics]) {
      expect(0 <= span.start && span.start <= span.end && span.end <= text.length).toBe(true);
    }
  });
  fc.assert(property, settings);
});

test("white space and comments may stand between any two tokens", () => {
  const tokens = `start : manual executables : { e = ( a b/c ) } bindings : { e . a . x -> <root> . y }
    extern : { n = e . a . y provides : { p.api } } bundles : { file : { [rx] "a,b" /bin/ } }`.split(/\s+/);
  const expected = dumpSections(parseText(tokens.join(" ")).sections);
  const gap = fc.constantFrom(
    " ",
    "\t",
    "\n",
    "\r\n",
    "\r",
    "\u00a0",
    " /* } */ ",
    " // {\n",
    " #if a = b x #endif ",
  );
  const property = fc.property(
    fc.array(gap, { minLength: tokens.length, maxLength: tokens.length }),
    (gaps) => {
      const { sections, diagnostics } = parseText(tokens.map((token, at) => token + gaps[at]).join(""));
      expect(diagnostics).toEqual([]);
      expect(dumpSections(sections)).toEqual(expected);
    },
  );
  fc.assert(property, settings);
});

test("any text on one line survives quoting", () => {
  const line = fc
    .string({ unit: "grapheme" })
    .chain((text) => fc.stringMatching(/^[\\"'$ /*{}#]*$/).map((more) => text + more));
  const property = fc.property(line, (value) => {
    const quoted = `"${value.replace(/["\\]/g, "\\$&").replaceAll("$", "$$$$")}"`;
    const { sections, scope } = parseText(`processes: { envVars: { A = ${quoted} } }`);
    const [entry] = entriesOf(within(sections, "processes"), "envVars", "assignments");
    expect(scope.expand(entry.value)).toBe(value);
  });
  fc.assert(property, settings);
});

test.for([
  ["nested includes", 70, (next) => `#include ${next}\n`],
  ["includes in one definition", 30, (next) => `#include ${next}\n#include ${next}\n`],
])("too many %s are refused", ([what, count, textOf]) => {
  const files = Array.from({ length: count }, (_, at) => [`${at}.sinc`, textOf(`${at + 1}.sinc`)]);
  const top = makeFolder({ ...Object.fromEntries(files), [`${count}.sinc`]: "" });
  const { diagnostics } = parseFile(join(top, "0.sinc"));
  expect(diagnostics).toMatchObject([{ code: "limit-exceeded", message: expect.stringContaining(what) }]);
});

test("a variable that keeps doubling is refused", () => {
  const { diagnostics } = parseText(`buildVars: { X = x ${"X = $X$X ".repeat(18)}}`, "sdef");
  expect(diagnostics).toMatchObject([{ code: "limit-exceeded" }]);
});

test("a file that is no definition stops at a hundred errors", () => {
  const { diagnostics } = parseText("%\n".repeat(10_000));
  expect(diagnostics).toHaveLength(101);
  expect(diagnostics.at(-1).code).toBe("limit-exceeded");
});
