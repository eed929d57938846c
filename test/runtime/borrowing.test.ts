import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { loadProject } from "../../src/project/load.ts";
import { diskFiles } from "../../src/text/files.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";

/** Never built, and without some of the repositories that its default system lists. */
const tree = makeFolder({
  "framework/include/legato.h": "#error the header of another library",
  "framework/include/le_log.h": "#define LE_FATAL_IF(condition, ...) if (condition) {}",
  "interfaces/le_cfg.api": "FUNCTION int32 QuickGetInt(string path[9] IN, int32 fallback IN);",
  "interfaces/modemServices/le_info.api": "DEFINE IMEI_MAX_LEN = 15; FUNCTION Reset();",
  "components/doubler/Component.cdef": "sources: { doubler.c }",
  "components/doubler/doubler.h": "LE_SHARED int twice(int number);",
  "components/doubler/doubler.c": `#include "legato.h"
    #include "doubler.h"
    int twice(int number) { return 2 * number; }
    COMPONENT_INIT {}`,
  "apps/tools/tools.adef": "executables: { cm = ( absent ) }",
  "apps/sample/idle.adef": "",
  "default.sdef": `appSearch: { $LEGATO_ROOT/apps/tools }
    apps: { $LEGATO_ROOT/apps/platformServices/modemService $LEGATO_ROOT/apps/proprietary/linker tools }
    kernelModules: { $LEGATO_ROOT/drivers/spisvc/spisvc.mdef }
    commands: { cm = tools:/bin/cm }
    bindings: { linker.le_info -> modemService.le_info  <root>.le_info -> modemService.le_info }`,
});

const project = {
  "main.sdef": `#include "default.sdef"
    apps: { meter $LEGATO_ROOT/apps/sample/idle }
    bindings: { meter.le_info -> modemService.le_info }`,
  "meter.adef": `executables: { meter = ( meter ) }
    processes: { run: { ( meter ) } }
    extern: { meter.meter.le_info }`,
  "meter/Component.cdef": `sources: { meter.c empty.cpp }
    cflags: { -I$LEGATO_ROOT/components/doubler -I$LEGATO_ROOT/framework/include }
    requires: {
      api: { le_info.api [manual-start] $LEGATO_ROOT/interfaces/le_cfg.api }
      component: { doubler }
    }`,
  "meter/empty.cpp": "",
  "meter/meter.c": `#include "legato.h"
    #include "interfaces.h"
    #include "doubler.h"
    COMPONENT_INIT {
      int drawsAWarning;
      LE_ASSERT(twice(0) == 0)
      LE_TEST_PLAN(1);
      LE_TEST(twice(le_cfg_QuickGetInt("unset", LE_INFO_IMEI_MAX_LEN)) == 30);
      LE_TEST_EXIT;
    }`,
};

function load(files: Record<string, string>, LEGATO_ROOT = tree) {
  return loadProject({
    subject: { kind: "file", path: "main.sdef" },
    cwd: makeFolder({ ...project, ...files }),
    target: "localhost",
    variables: { ...cleanEnv, LEGATO_ROOT, MK_SDK: "built-in" },
    files: diskFiles(),
    purpose: "build",
  });
}

test("a system on default.sdef runs with the tree's parts, and leaves the tree as it was", async () => {
  const options = { cwd: makeFolder(project), env: { LEGATO_ROOT: tree } };
  const { stdout, stderr } = await runTool("mk", ["run", "--test", "main.sdef"], options);
  expect(stdout, String(stderr)).toMatch(/meter\/meter: 1 passed, 0 failed\nPASSED$/);
  expect(stderr).toContain(`with interfaces and components from ${tree}`);
  expect(stderr).not.toContain("not valid for C++");
  expect(existsSync(join(tree, "build"))).toBe(false);
});

test("the platform's apps and all kernel modules are left out, and bindings to them stay", async () => {
  const { model, diagnostics } = await load({});
  expect(diagnostics).toEqual([]);
  expect(model.root).toMatchObject({
    system: { apps: [{ name: "idle" }, { name: "meter" }], modules: [], commands: [] },
  });
  const apps = model.root?.kind === "system" ? model.root.system.apps : [];
  expect(apps[1]?.bindings).toContainEqual(
    expect.objectContaining({ serverAgent: { kind: "app", name: "modemService" }, serverName: "le_info" }),
  );
  expect(model.apis.map(({ path }) => path)).toContain(packagePath("runtime/sdk/interfaces/le_cfg.api"));
});

test.for([
  ["an app of Legato's that a switch leaves out", "wifiService", []],
  ["an app that the system lacks", "modem", ["unknown-server"]],
] as const)("a binding to %s", async ([, server, codes]) => {
  const { diagnostics } = await load({
    "main.sdef": project["main.sdef"].replace("-> modemService", `-> ${server}`),
  });
  expect(diagnostics.map(({ code }) => code)).toEqual(codes);
});

test("the user's own files come before the tree's", async () => {
  const { model } = await load({ "le_info.api": "", "doubler/Component.cdef": "" });
  const paths = [...model.apis.map(({ path }) => path), ...model.components.map(({ dir }) => dir)];
  expect(paths.filter((path) => path.startsWith(tree))).toEqual([]);
});

test("a folder or variable that is the only cure for an error is assumed", async () => {
  const { diagnostics, assumed } = await load({
    ".git/HEAD": "",
    "meter/Component.cdef":
      "sources: { $SHOP_ROOT/common/util.c } requires: { api: { le_info.api dial.api [optional] } }",
    "common/util.c": "",
    "apis/dial.api": "",
  });
  expect(diagnostics).toEqual([]);
  expect(assumed).toEqual([expect.stringMatching(/^SHOP_ROOT=\//), "-i apis"]);
});

test.for(["", "/nowhere"])("with LEGATO_ROOT='%s', the error asks for a source tree", async (root) => {
  const { diagnostics } = await load({}, root);
  const message = "a Legato source tree is needed: set LEGATO_ROOT to one, which need not be built";
  for (const name of ["default.sdef", "le_info.api", "le_cfg.api"]) {
    expect(diagnostics.find((each) => each.message.includes(name))?.notes).toEqual([{ message }]);
  }
});

test("a tree that lacks Data Hub is told where that goes", async () => {
  const cdef = project["meter/Component.cdef"].replace("api: {", "api: { io.api");
  const { diagnostics } = await load({ "meter/Component.cdef": cdef });
  expect(diagnostics[0]?.notes?.at(-1)?.message).toContain("clone it into apps/sample/dataHub");
});
