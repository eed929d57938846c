import { readFileSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { CATALOGUE } from "../../src/check/catalogue.ts";
import { packagePath } from "../../src/host/locations.ts";
import { checkExample } from "./support.ts";

const STAGES = "src/{text,syntax,toolchain,model,check,generate,execute,plan,project,build}/**/*.ts";
/** The first argument of a call that makes a diagnostic, or the `code` of an object. */
const CODE_IN_SOURCE = /(?:\b(?:error|warning|fail|diagnose)\)?\(\s*|\bcode: )"([a-z]+(?:-[a-z]+)+)"/g;

const sources = glob
  .sync(STAGES, { cwd: packagePath(), ignore: ["src/check/catalogue.ts"] })
  .map((name) => readFileSync(packagePath(name), "utf8"))
  .join("\n");

const [, ...sections] = readFileSync(packagePath("docs/diagnostics.md"), "utf8").split(/^### /m);
const entries = new Map(sections.map((text) => [text.slice(0, text.indexOf("\n")), text]));
const exampleOf = (code: string) => /^```(\w+)\n([\s\S]*?)^```$/m.exec(entries.get(code) ?? "");

test("each code in the source is catalogued", () => {
  const used = new Set(Array.from(sources.matchAll(CODE_IN_SOURCE), (match) => match[1] as string));
  expect([...used].filter((code) => !CATALOGUE.has(code))).toEqual([]);
});

test("each catalogued code is in the source", () => {
  const composed = ["component-cycle", "module-cycle", "unknown-constant"];
  const isUsed = (code: string) => sources.includes(`"${code}"`) || composed.includes(code);
  expect([...CATALOGUE.keys()].filter((code) => !isUsed(code))).toEqual([]);
});

describe("docs/diagnostics.md", () => {
  test("has an entry with an example for each code, in the catalogue's order", () => {
    expect([...entries.keys()]).toEqual([...CATALOGUE.keys()]);
    expect([...entries.keys()].filter((code) => !exampleOf(code))).toEqual([]);
  });

  test("says of each code how severe it is, and whether --allow lifts it", () => {
    const labels = { all: "*Error.*", warnings: "*Fatal, or a warning.*", nothing: "*Fatal.*" };
    for (const [code, { severity, lifts }] of CATALOGUE) {
      expect(entries.get(code)).toContain(severity === "warning" ? "*Warning.*" : labels[lifts]);
    }
  });

  test("has examples that each give their code, once, and no other", async () => {
    let reports = "";
    for (const code of entries.keys()) {
      const [, language, text = ""] = exampleOf(code) ?? [];
      if (language !== "legato") continue;
      const { codes, report } = await checkExample(text);
      expect.soft(codes, report).toEqual([code]);
      reports += `${report}\n`;
    }
    await expect(reports).toMatchFileSnapshot(join(import.meta.dirname, "documented.expected"));
  });
});
