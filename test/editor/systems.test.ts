import { existsSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { withPlaceholders } from "../../src/editor/placeholders.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { startEditor } from "./client.ts";

test.for([
  ["${workspaceFolder}/a:${workspaceRoot}", "/w/one/a:/w/one"],
  ["${workspaceFolder:two}/${workspaceFolderBasename}", "/w/two/one"],
  ["${userHome}/${env:BOARD}${env:UNSET}", "/home/$&/red"],
  ["${workspaceFolder:three} ${LEGATO_ROOT} $HOME", "${workspaceFolder:three} ${LEGATO_ROOT} $HOME"],
])("in a setting, %s is %s", ([written, meant]) => {
  const variables = { HOME: "/home/$&", BOARD: "red" };
  const settings = withPlaceholders({ list: [written], strict: true }, ["/w/one", "/w/two"], variables);
  expect(settings).toEqual({ list: [meant], strict: true });
});

test("the server names a file's system, with commands that read it as the server does", async () => {
  const folder = makeFolder({
    ".git/HEAD": "",
    "fw/s.sdef": "apps: { a }",
    "shared/a.adef": "bundles: { file: { $DATA/data.txt / } }",
    "data/data.txt": "",
    "lone.api": "FUNCTION Set();",
  });
  const initializationOptions = {
    target: "wp85",
    sourceSearch: ["${workspaceFolder}/shared"],
    variables: { DATA: "${workspaceFolder}/data" },
  };
  const editor = await startEditor(folder, { initializationOptions });
  const systemsOf = (name?: string) => editor.request("mktools/systems", { uri: name && editor.uri(name) });
  expect(await systemsOf()).toEqual([]);
  expect(await systemsOf("data/data.txt")).toEqual([]);
  expect((await systemsOf("lone.api"))[0]).not.toHaveProperty("build");

  expect(await editor.type("shared/a.adef")).toEqual([]);
  const [system] = await systemsOf("shared/a.adef");
  expect(await systemsOf()).toEqual([system]);
  expect(system).toMatchObject({ file: join(folder, "fw/s.sdef"), target: "wp85" });
  expect(system.variables).toEqual({ DATA: join(folder, "data") });

  const { build, graph, cwd, variables } = system;
  const options = { cwd, env: { ...cleanEnv, ...variables }, extendEnv: false };
  expect(await execa(graph.program, graph.args, options)).toMatchObject({
    stdout: expect.stringContaining("<title>a</title>"),
    stderr: "",
  });
  const env = { ...options.env, WP85_CC: "gcc" };
  await execa(build.program, [...build.args, "--generate-code"], { ...options, env });
  expect(existsSync(join(folder, "fw/_build_s/wp85/app/a/staging/root.cfg"))).toBe(true);
});
