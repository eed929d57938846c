import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { surveyProject } from "../../src/project/init/survey.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

const needing = (name: string) => `requires: { api: { ${name} [types-only] } }\n`;
const survey = (files: Record<string, string>, target?: string) =>
  surveyProject({ top: makeFolder({ ".git/HEAD": "", ...files }), variables: cleanEnv, target });

const shop = {
  ".git/HEAD": "",
  "shop.sdef": '#include "base.sdef"\n#include "boards/${LEGATO_TARGET}.sinc"\n',
  "base.sdef": "apps: { $SHOP_ROOT/apps/till }\n",
  "boards/wp85.sinc": "",
  "boards/wp77xx.sinc": "",
  "apps/till.adef": "components: { drawer }\n",
  "parts/drawer/Component.cdef": needing("money.api"),
  "interfaces/money.api": "USETYPES units;\n",
  "common/units.api": "",
};

test("after mk init, mk check needs no arguments and finds nothing", async () => {
  const cwd = makeFolder(shop);
  const { stderr } = await runTool("mk", ["init"], { cwd });
  expect(stderr).toBe(
    'What mk init could not work out:\n  the target may be any of wp77xx, wp85: change "target" if it is not wp77xx',
  );
  const written = readFileSync(join(cwd, "mktools.json"), "utf8");
  expect(JSON.parse(written)).toEqual({
    version: 1,
    systems: ["shop.sdef"],
    target: "wp77xx",
    interfaceSearch: ["common", "interfaces"],
    sourceSearch: ["parts"],
    variables: { SHOP_ROOT: "$CURDIR" },
  });
  expect(await runTool("mk", ["check"], { cwd: join(cwd, "apps") })).toMatchObject({
    stderr: "No problems found.",
  });
  const again = await runTool("mk", ["init", "-t", "wp85"], { cwd });
  expect(again).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("exists already") });
  expect(readFileSync(join(cwd, "mktools.json"), "utf8")).toBe(written);
});

test("makefiles give the target, folders of headers, variables and the systems that are built", async () => {
  const { settings, open } = await survey({
    Makefile: [
      "HERE := $(dir $(realpath $(firstword $(MAKEFILE_LIST))))",
      "export BUS ?= 4",
      "# Was: mksys -t wp85 base.sdef",
      "all:\n\tmksys -t wp76xx -i $(HERE)include -i $(UNKNOWN)/api -i absent \\",
      "\t  --interface-search=$(LEGATO_ROOT)/interfaces/wifi base.sdef",
    ].join("\r\n"),
    "include/pins.h": "",
    "all.sdef": '#include "base.sdef"',
    "base.sdef": "apps: { app }",
    "app.adef": "requires: { device: { /dev/i2c-$BUS /dev/i2c } }",
  });
  expect(settings).toEqual({
    version: 1,
    systems: ["base.sdef", "all.sdef"],
    target: "wp76xx",
    interfaceSearch: ["include", "$LEGATO_ROOT/interfaces/wifi"],
    variables: { BUS: "4" },
  });
  expect(open).toEqual([]);
});

test("the stubs that a test's makefile names are not given to every app", async () => {
  const { settings } = await survey({
    "app.adef": "",
    "test/Makefile": "all:\n\tmkapp -t localhost -i stubs -i ../include t.adef",
    "test/stubs/zlib.h": "",
    "include/pins.h": "",
  });
  expect(settings.interfaceSearch).toEqual(["include"]);
});

test("without Legato it still adds the SDK's folders, and says what is missing", async () => {
  const files = {
    "app.adef": "components: { c $VENDOR/d }",
    "c/Component.cdef": needing("le_gnss.api io.api"),
  };
  const { settings, open } = await survey(files, "wp85");
  expect(settings.interfaceSearch).toEqual(["$LEGATO_ROOT/interfaces/positioning"]);
  expect(open.map(({ summary }) => summary)).toEqual([
    "$VENDOR is not set",
    "$LEGATO_ROOT is not set",
    "'io.api' is missing",
  ]);
});

test("it adds no folder that would give one app another's file", async () => {
  const app = (name: string) => ({
    [`${name}/${name}.adef`]: "components: { c }",
    [`${name}/c/Component.cdef`]: needing("io.api"),
    [`${name}/api/io.api`]: `DEFINE ${name.toUpperCase()} = 1;`,
  });
  const { settings, open } = await survey({ ...app("one"), ...app("two") }, "wp85");
  expect(settings.interfaceSearch).toBeUndefined();
  expect(open).toMatchObject([{ summary: "'io.api' stands for different files in different apps" }]);
});

test("a variable that only compiler flags use is found too", async () => {
  const flags = "cflags: { -I${SHOP_ROOT}/include -I$OTHER_ROOT/absent -I$LEGATO_ROOT/include }";
  const { settings } = await survey({ "c/Component.cdef": flags, "include/pins.h": "" });
  expect(settings.variables).toEqual({ SHOP_ROOT: "$CURDIR" });
});

test("a Legato inside the project is its SDK, and none of its systems", async () => {
  const legato = {
    "legato/framework/include/legato.h": "",
    "legato/framework/include/le_cbor.h": "le_cbor_Type",
  };
  const { settings } = await survey({
    ...legato,
    "legato/default.sdef": "",
    "s.sdef": '#include "default.sdef"',
  });
  expect(settings).toEqual({ version: 1, systems: ["s.sdef"], variables: { LEGATO_ROOT: "$CURDIR/legato" } });
});

test("a folder without a project is refused", async () => {
  await expect(survey({ "notes.txt": "" })).rejects.toThrow("there is no definition or .api file");
});
