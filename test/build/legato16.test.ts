import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { build } from "../../src/build/build.ts";
import { parseAssets } from "../../src/syntax/definition/assets.ts";
import { diskFiles } from "../../src/text/files.ts";
import { findEnvironment } from "../../src/toolchain/environment.ts";
import { checkExample } from "../check/support.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { standInLegato } from "../support/stand-in-legato.ts";

const LEGATO_ROOT = standInLegato("16.10", { "interfaces/le_cfg.api": "FUNCTION Get();" });
const checkOn16 = (example: string) => checkExample(`env: LEGATO_ROOT=${LEGATO_ROOT}\n${example}`);

const ASSETS = `assets:
{
    pump =
    {
        settings: { string label = "No. 1"  int litres = -5  float rate = 1.50 /* a minute */ bool quiet = on }
        commands: { start stop }
        variables: { int flow/now  string state = '' }
    }
    tank = { }
}`;

// Both snapshots hold what 16.10.4's own tools write: the manifest to the byte, the config to the token.
test("assets reach the app's config and its manifest", async () => {
  const cwd = makeFolder({ "farm.adef": "components: { water }", "water/Component.cdef": ASSETS });
  const variables = { ...cleanEnv, LEGATO_ROOT };
  const { diagnostics } = await build({ subject: { kind: "file", path: "farm.adef" }, cwd, variables });
  expect(diagnostics).toEqual([]);
  const written = (path: string) => readFileSync(join(cwd, "_build_farm/localhost/app/farm", path), "utf8");
  await expect(written("manifest.app")).toMatchFileSnapshot("farm-manifest.expected");
  const config = written("staging/root.cfg").replace(/\s+/g, " ").replaceAll('} "', '}\n"');
  await expect(config.slice(config.indexOf('"assets"'))).toMatchFileSnapshot("farm-assets.expected");
});

test.for([
  ["a = { settings: { long n } }", "invalid-value"],
  ["a = { settings: { int n = 1.5 } }", "invalid-value"],
  ["a = { settings: { int n = 3000000000 } }", "invalid-value"],
  ["a = { variables: { string s = bare } }", "invalid-value"],
  ["a = { variables: { bool b = maybe } }", "invalid-value"],
  ["a = { setting: { int n } }", "syntax-error"],
  ["a { }", "syntax-error"],
  ["a = { commands: { go }", "syntax-error"],
])("assets: { %s } is one %s", async ([text, code]) => {
  expect((await checkOn16(`// c/Component.cdef\nassets: { ${text} }`)).codes).toEqual([code]);
});

test("damaged assets give a tree, or an error inside the text", () => {
  const place = fc.nat(ASSETS.length - 7).map((at) => at + 7);
  fc.assert(
    fc.property(place, fc.nat(9), fc.string({ maxLength: 3 }), (at, cut, added) => {
      const text = ASSETS.slice(0, at) + added + ASSETS.slice(at + cut);
      const result = parseAssets(text, { file: "f", start: 0, end: 6 });
      if (!Array.isArray(result)) expect(result.span.end).toBeLessThanOrEqual(text.length);
    }),
    { seed: 16 },
  );
});

test("an alias that changes the message size is a mismatch", async () => {
  const example = (alias: string) => `// a.adef
executables: { e = ( c ) } processes: { run: { ( e ) } } bindings: { e.c.${alias} -> <root>.le_cfg }
// c/Component.cdef
sources: { main.c } requires: { api: { ${alias} = le_cfg.api } }`;
  expect((await checkOn16(example("own_le_cfg"))).codes).toEqual([]);
  expect((await checkOn16(example("cfg"))).report).toContain("have messages of 1100 and 1600 bytes");
});

test("two processes of one name are only a warning", async () => {
  const { report } = await checkOn16(
    "// a.adef\nsandboxed: false processes: { run: { ( /bin/ls ) ( /bin/ls ) } }",
  );
  expect(report).toContain("warning: process 'ls' is defined again later");
  expect(report).not.toContain("error");
});

test("an argument holds 127 bytes", async () => {
  const example = (bytes: number) =>
    `// a.adef\nsandboxed: false processes: { run: { ( /bin/ls ${"x".repeat(bytes)} ) } }`;
  expect((await checkOn16(example(127))).codes).toEqual([]);
  expect((await checkOn16(example(128))).codes).toEqual(["value-too-long"]);
});

test.for([
  ["wp85", { WP85_TOOLCHAIN_DIR: "/sdk", WP85_TOOLCHAIN_PREFIX: "arm-", CC: "cc" }, "/sdk/arm-gcc"],
  ["wp85", { WP85_TOOLCHAIN_DIR: "/sdk", WP85_CC: "mine" }, "mine"],
  ["wp85", { CC: "cross" }, "cross"],
  ["localhost", { CC: "cross" }, "gcc"],
  ["localhost", { USE_CLANG: "1" }, "clang"],
] as const)("for %s, %j chooses %s", ([target, chosen, compiler]) => {
  const variables = { ...chosen, LEGATO_ROOT, PATH: "/nowhere" };
  const { toolchain } = findEnvironment({ target, cwd: "/", variables, files: diskFiles() });
  expect(toolchain.tools.CC.command).toEqual([compiler]);
});

test.for([
  ["Legato 17.05", standInLegato("17.05")],
  ["Legato before 16.10", standInLegato("16.10", { "framework/include/le_messaging.h": "" })],
])("%s is refused by name", async ([name, root]) => {
  const { report } = await checkExample(`env: LEGATO_ROOT=${root}\n// a.adef\n`);
  expect(report).toContain(`${name} is not supported`);
});
