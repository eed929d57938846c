import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import glob from "fast-glob";
import { expect, test } from "vitest";
import { CATALOGUE } from "../../src/check/catalogue.ts";
import { checkExample } from "./support.ts";

const cwd = join(import.meta.dirname, "cases");
const examples = glob
  .sync("**/*.case", { cwd })
  .sort()
  .map((name) => readFileSync(join(cwd, name), "utf8"));

/** One word inside a file, in the place of another or of nothing. */
function withWordReplaced(text: string, at: number, from: number | null) {
  const words = [...text.matchAll(/^(?:\/\/|check:|env:) .*|([\w$]+|\S)/gm)].filter((match) => match[1]);
  const word = words[at % words.length];
  if (!word) return text;
  const other = from === null ? "" : words[from % words.length]?.[0];
  return text.slice(0, word.index) + other + text.slice(word.index + word[0].length);
}

test("the model and the rules survive any slip, and report only catalogued codes", async () => {
  const slips = fc.array(fc.tuple(fc.nat(), fc.option(fc.nat())), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(fc.constantFrom(...examples), slips, async (example, edits) => {
    const { codes } = await checkExample(
      edits.reduce((text, edit) => withWordReplaced(text, ...edit), example),
    );
    expect(codes.filter((code) => !CATALOGUE.has(code))).toEqual([]);
  });
  await fc.assert(property, { seed: 7, numRuns: 150 });
});
