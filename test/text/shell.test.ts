import { execaSync } from "execa";
import fc from "fast-check";
import { expect, test } from "vitest";
import { escapeAfter, splitWords } from "../../src/text/shell.ts";

const NAME = fc.string({ unit: fc.constantFrom(..."ab é'\"\\$`;&|<>()*?[]{}#~!:="), minLength: 1 });
const PLACES = fc.constantFrom(["-I", ""], ['"-I', '"'], ["'-I", "'"], [`'-'"I`, '"'], ["\\-'I'", ""]);

test("an escaped name is one word, to us and to a real shell, in any quotes", () => {
  const property = fc.property(NAME, PLACES, (name, [before, after]) => {
    const text = before + escapeAfter(before, name) + after;
    expect(splitWords(text)).toEqual([`-I${name}`]);
    expect(execaSync("sh", ["-c", `printf '[%s]' ${text}`]).stdout).toBe(`[-I${name}]`);
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

test("a command in backquotes is refused", () => {
  for (const text of ["`pwd`", '"-I`pwd`"', "\"'`pwd`'\""]) expect(splitWords(text)).toHaveProperty("reason");
});
