import { readFileSync } from "node:fs";
import { execa } from "execa";
import { expect, test } from "vitest";
import { grammars } from "../../scripts/grammars/index.js";
import { packagePath } from "../../src/host/locations.ts";

const names = Object.keys(grammars);

test.for(names)("%s is current; if not, run node scripts/write-grammars.js", (name) => {
  expect(readFileSync(packagePath("grammars", name), "utf8")).toBe(grammars[name]);
});

test.for(names.filter((name) => name.endsWith(".ebnf")))("%s defines each name that it uses", (name) => {
  const rules = grammars[name].replace(/^\/\*.*?\*\//s, "").replace(/'[^']*'|"[^"]*"|\[[^\]]*\]/g, "");
  const defined = rules.match(/\w+(?= +::=)/g);
  expect(rules.match(/\w+/g).filter((word) => !defined.includes(word))).toEqual([]);
});

test("each kind of file is coloured as its cases say", async () => {
  const flags = names.filter((name) => name.endsWith(".json")).flatMap((name) => ["-g", `grammars/${name}`]);
  const options = { cwd: packagePath(), preferLocal: true, reject: false };
  const { exitCode, stdout } = await execa(
    "vscode-tmgrammar-test",
    [...flags, "test/grammars/cases.*"],
    options,
  );
  expect(exitCode, stdout).toBe(0);
  expect(stdout.match(/run successfuly/g)).toHaveLength(6);
});
