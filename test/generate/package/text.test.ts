import fc from "fast-check";
import { expect, test } from "vitest";
import { Speller } from "../../../src/generate/package/text.ts";
import { parseDefinition } from "../../../src/syntax/definition/parse.ts";
import { Scope } from "../../../src/syntax/definition/scope.ts";
import { entriesOf } from "../../../src/syntax/definition/tree.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { Source } from "../../../src/text/source.ts";
import { backslashEscapes } from "../../../src/toolchain/release.ts";

test.for([
  ["master", "'\""],
  ["19.11", '"'],
] as const)("text is read back as it was written, in %s", ([release, quotes]) => {
  const spell = new Speller(release);
  const scope = new Scope({ a: "substituted" }, backslashEscapes(release));
  const texts = fc.string({ unit: fc.constantFrom(...`a/*$\\ {}#=:é${quotes}`), maxLength: 8 });
  const roundTrip = fc.property(texts, (text) => {
    const words = [spell.literal(text), spell.word(text), spell.beside(text)];
    const source = new Source("/app/app.adef", `components: { ${words.join(" ")} }`);
    const { sections, diagnostics } = parseDefinition(source, "adef", { files: diskFiles(), scope });
    const [literal, word, beside] = entriesOf(sections, "components", "paths").map(({ path }) => path);
    expect(diagnostics).toEqual([]);
    expect([scope.unquote(literal.text), scope.expand(word), scope.expand(beside)]).toEqual([
      text,
      text,
      `/app/${text}`,
    ]);
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 500 });
});
