import fc from "fast-check";
import { expect, test } from "vitest";
import { nameProblem, parseConfig } from "../../src/config/parse.ts";
import { printConfig } from "../../src/config/print.ts";
import { stem } from "../../src/config/tree.ts";

const name = fc.string({ unit: "grapheme", maxLength: 6 }).filter((text) => !nameProblem(text));
const { node } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 4 },
    fc.string().map((value) => ({ type: "string", value })),
    fc.integer().map((value) => ({ type: "int", value })),
    fc.double().map((value) => ({ type: "float", value: value + 0 })),
    fc.boolean().map((value) => ({ type: "bool", value })),
    fc.constant({ type: "empty" }),
    fc.array(fc.tuple(name, tie("node")), { maxLength: 4 }).map(stem),
  ),
}));

test("what is printed is read back", () => {
  const roundTrip = fc.property(node, (tree) => {
    expect(parseConfig("f", printConfig(tree))).toEqual({ tree, diagnostics: [] });
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 300 });
});

test("any text gives a tree or an error within it", () => {
  const piece = fc.constantFrom(...'{}[]()"\\!~ tf1.-', '"a"', '{"a"');
  const total = fc.property(fc.string({ unit: piece }), (text) => {
    const { tree, diagnostics } = parseConfig("f", text);
    expect(tree === undefined).toBe(diagnostics.some(({ severity }) => severity === "error"));
    for (const { span } of diagnostics) expect(span.start <= span.end && span.end <= text.length).toBe(true);
  });
  fc.assert(total, { seed: 1, numRuns: 2000 });
});

test("a repeated name replaces the value and keeps the place", () => {
  const { tree } = parseConfig("f", '{"a"[1]"b"!t"a""x\\y"}');
  expect(printConfig(tree)).toBe('{\n  "a" "xy"\n  "b" !t\n}\n');
});

test.for([
  ['{ "a" [1x] }', "[1x]", "whole number"],
  ['{ "a/b" ~ }', '"a/b"', "cannot hold"],
  ['{ "a" { "b" ~ }', "{", "never closed"],
  ["{ } x", "x", "more follows"],
  ['{ "a" !x }', "!x", "!t or !f"],
  ['{ "a" }', "}", "expected a value"],
  ["[4000000000]", "[4000000000]", "32 bits"],
  ['{"a"'.repeat(100_000), '"a"', "full path"],
])("a mistake is shown where it is (%#)", ([text, culprit, message]) => {
  const [diagnostic] = parseConfig("f", text).diagnostics;
  expect(diagnostic.message).toContain(message);
  expect(text.slice(diagnostic.span.start, diagnostic.span.end)).toBe(culprit);
});
