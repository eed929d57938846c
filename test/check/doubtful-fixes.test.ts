import { expect, test } from "vitest";
import { checkProject } from "../../src/project/check.ts";
import { cleanEnv } from "../support/project.ts";
import { makeProject } from "./support.ts";

const appOf = (component: string) => `executables: { e = ( ${component} ) }\nprocesses: { run: { ( e ) } }\n`;

async function problemsOf(files: Record<string, string>) {
  const options = { cwd: makeProject(files), variables: cleanEnv, alone: true };
  return checkProject(Object.keys(files).slice(0, 1), options);
}

const withAlias = (code: string) => ({
  "a.adef": `${appOf("c")}bindings: { e.c.light -> other.lamp }`,
  "c/Component.cdef": "sources: { c.c }\nrequires: { api: { ligth = lamp.api } }",
  "c/c.c": code,
});

test("an alias that the code spells otherwise is pointed at, and not spread", async () => {
  const [problem, ...others] = await problemsOf(withAlias("light_Set(true);"));
  expect({ fix: problem.fix, others }).toEqual({ fix: undefined, others: [] });
  expect(problem.notes.at(-1)).toMatchObject({ file: "c/Component.cdef", line: 2 });
});

test("an alias that the code uses is the one that is meant", async () => {
  expect(await problemsOf(withAlias("ligth_Set(true);"))).toMatchObject([{ fix: { replacement: "ligth" } }]);
});

test("the alias of an extern is not spread either", async () => {
  const problems = await problemsOf({
    "s.sdef": "apps: { a }\nbindings: { a.light -> <daemon>.light }",
    "a.adef": `${appOf("client")}extern: { ligth = e.client.lamp }`,
  });
  expect(problems.map(({ code, fix }) => [code, fix])).toEqual([["unknown-interface", undefined]]);
});

test("only a slip of the keys changes which app is dropped", async () => {
  const problems = await problemsOf({
    "s.sdef": "apps: { heater }\ndrop: { apps: { haeter reader } }",
    "heater.adef": "",
  });
  expect(problems.map(({ fix }) => fix?.replacement)).toEqual(["heater", undefined]);
});

test("a file of the tests is named, but is no fix outside them", async () => {
  const [problem] = await problemsOf({
    "c/Component.cdef": "bundles: { file: { private.key /keys/ } }",
    "c/test/private.key": "",
  });
  expect(problem.notes).toMatchObject([{ message: "there is one at 'c/test/private.key'" }]);
  expect(problem.fix).toBeUndefined();
});

test("comments do not hide an old section from its conversion", async () => {
  const old =
    "provides:\n{\n// the api\napi: { e.server.lamp }\n}\nrequires:\n{\n// requires one\napi: { e.client.lamp }\n}";
  const problems = await problemsOf({ "a.adef": `${appOf("server client")}${old}` });
  expect(problems.map(({ fix }) => fix?.replacement)).toEqual([
    "// the api\nextern: { e.server.lamp }",
    "// requires one\nextern: { e.client.lamp }",
  ]);
});
