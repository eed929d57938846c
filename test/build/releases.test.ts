import { chmodSync, readFileSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { build } from "../../src/build/build.ts";
import type { Release } from "../../src/toolchain/release.ts";
import { contentsOf } from "../support/contents.ts";
import { cleanEnv, makeFolder, runTool, writeFiles } from "../support/project.ts";
import { standInLegato } from "../support/stand-in-legato.ts";
import { lacks } from "../support/tools.ts";

// Each value is what the release's own tools give, or for a release that was not built, what its source says.

const project = {
  "system.sdef": "apps: { tool } commands: { go = tool:/bin/go } kernelModules: { radio }",
  "tool.adef": `
    bundles: { file: { [rx] script /bin/go  [r] script /script  [r] data /data  [rw] data /state } }
    requires: { device: { /dev/null /dev/ } }`,
  "radio.mdef": 'preBuilt: { $CURDIR/radio.ko } params: { band = "1" }',
  ...{ script: "#!/bin/sh\n", data: "", "radio.ko": "" },
};

const FRAMEWORK = {
  "build/localhost/framework/lib/python2.7/site-packages/liblegato.py": "",
  "build/localhost/framework/lib/pkgconfig/jansson.pc": "",
};

async function factsFor(release: Release) {
  const cwd = makeFolder(project);
  for (const file of ["script", "radio.ko"]) chmodSync(join(cwd, file), 0o755);
  const variables = { ...cleanEnv, LEGATO_ROOT: standInLegato(release, FRAMEWORK) };
  const { diagnostics } = await build({ subject: { kind: "file", path: "system.sdef" }, cwd, variables });
  expect(diagnostics).toEqual([]);
  const { system, tool } = await contentsOf(join(cwd, "system.localhost.update"));
  const modeOf = (facts: unknown) => String(facts).slice(0, 3);
  const bundled = ["/read-only/bin/go", "/read-only/script", "/read-only/data", "/writeable/state"];
  return {
    command: String(system["/bin/go"]).replace(/^755 .*/, "a script"),
    modes: bundled.map((path) => modeOf(tool[path])).join(" "),
    moduleMode: modeOf(system["/modules/radio.ko"]),
    moduleKeys: Object.keys(system["/config/modules.cfg"]["radio.ko"]).join(" "),
    libraries: Object.keys(system).filter((path) => /^\/lib\/.*\.(?:so|py|pc)$/.test(path)),
    hasFrameworkConfig: "/config/framework.cfg" in system,
    deviceIsReadable: tool["/root.cfg"].requires.devices[0].includes("isReadable"),
  };
}

const oldest = {
  command: "-> ../apps/tool/read-only/bin/go",
  modes: "775 775 664 666",
  moduleMode: "644",
  moduleKeys: "params",
  libraries: ["/lib/liblegato.so", "/lib/python2.7/site-packages/liblegato.py"],
  hasFrameworkConfig: false,
  deviceIsReadable: true,
};

const changes: [Release, Partial<typeof oldest>][] = [
  ["16.10", {}],
  ["17.06", {}],
  ["17.07", { modes: "775 664 664 666", moduleMode: "755" }],
  ["17.08", { modes: "755 644 644 646" }],
  ["17.10", { hasFrameworkConfig: true }],
  ["17.11", {}],
  ["18.03", { moduleMode: "644" }],
  ["18.05", { moduleKeys: "params scripts" }],
  ["18.08", {}],
  ["18.09", { deviceIsReadable: false }],
  ["18.10", {}],
  ["19.02", { command: "a script" }],
  ["master", { libraries: ["/lib/liblegato.so"] }],
];

test.for(changes.map(([release], index) => [release, index] as const))(
  "a bundle for %s",
  async ([release, index]) => {
    const soFar = changes.slice(0, index + 1).map(([, change]) => change);
    expect(await factsFor(release)).toEqual(Object.assign({}, oldest, ...soFar));
  },
);

test.skipIf(lacks("bzip2"))("verify only warns of the md5 that 16.10's tools give", async () => {
  const md5 = "0".repeat(32);
  const cwd = makeFolder({
    "app/info.properties": `app.name=a\napp.md5=${md5}\napp.version=1\nlegato.version=16.10.4\n`,
    "app/root.cfg": "{ }",
  });
  utimesSync(join(cwd, "app/root.cfg"), 1, 1);
  await execa("tar", ["cjf", "payload", "--owner=builder:1000", "-C", "app", "."], { cwd });
  const payload = readFileSync(join(cwd, "payload"));
  const header = JSON.stringify({ command: "updateApp", name: "a", version: "1", md5, size: payload.length });
  writeFiles(cwd, { "a.update": Buffer.concat([Buffer.from(header), payload]) });
  const { exitCode, stderr } = await runTool("mk", ["bundle", "verify", "a.update"], { cwd });
  expect([exitCode, stderr]).toEqual([0, expect.stringContaining("[md5-unproven]")]);
});
