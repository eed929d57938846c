import { symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { checkProject } from "../../src/project/check.ts";
import { LEGATO_INTERFACES } from "../../src/toolchain/legato-contents.ts";
import { startEditor } from "../editor/client.ts";
import { cleanEnv, legatoRoot, makeFolder, runTool } from "../support/project.ts";

const part = "sources: { $VENDOR/a.c $VENDOR/b.c }\nrequires: { api: { io.api } }\n";
const twoCauses = {
  "a.adef": "components: { c1 c2 }\n",
  "c1/Component.cdef": part,
  "c2/Component.cdef": part,
};
const needing = (name: string) => `requires: { api: { ${name} [types-only] } }\n`;
const check = (cwd: string, name: string, more = {}) =>
  checkProject([name], { cwd, variables: cleanEnv, ...more });

describe("one cause, one message", () => {
  test("mk check and a build end with the causes, ranked", async () => {
    const cwd = makeFolder(twoCauses);
    for (const { stderr } of [
      await runTool("mk", ["check", "a.adef"], { cwd }),
      await runTool("mkapp", ["a.adef"], { cwd }),
    ]) {
      expect(stderr.match(/ error: /g)).toHaveLength(2);
      expect(stderr.split("\n").slice(-2)).toEqual([
        '  1. $VENDOR is not set (4 places): set VENDOR in the environment, or under "variables" in mktools.json',
        "  2. 'io.api' is missing (2 places): get it, and name the folder that holds it with -i",
      ]);
    }
  });

  test("a record has the other places as notes, unless each place is asked for", async () => {
    const cwd = makeFolder(twoCauses);
    const [, missing] = await check(cwd, "a.adef");
    expect(missing).toMatchObject({
      file: "c1/Component.cdef",
      cause: { summary: "'io.api' is missing", places: 2 },
      notes: [{ file: null }, { file: "c2/Component.cdef", line: 2, column: 20 }],
    });
    expect(await check(cwd, "a.adef", { eachPlace: true })).toHaveLength(6);
  });

  test("the editor underlines each place", async () => {
    const editor = await startEditor(makeFolder(twoCauses));
    await editor.type("a.adef");
    const places = ["'$VENDOR/a.c'", "'$VENDOR/b.c'", "'io.api'"];
    await editor.expectProblems(
      ...["c1", "c2"].flatMap((name) =>
        places.map((place) => `${name}/Component.cdef file-not-found ${place}`),
      ),
    );
  });

  test("a long list of folders is cut short", async () => {
    const cwd = makeFolder({ "c/Component.cdef": needing("io.api") });
    const [{ notes }] = await check(cwd, "c", { interfaceSearch: ["1", "2", "3", "4", "5"] });
    expect(notes[0].message).toBe("looked in: '1', '2', '3', and 3 more");
  });
});

describe("a file of the same name is offered", () => {
  const own = { "own/a.adef": "components: { c }", "own/c/Component.cdef": needing("io.api") };
  const submodule = {
    ".gitmodules": "path = own\n",
    ".git/HEAD": "",
    "own/.git": "gitdir: ../.git/modules/own",
  };
  test.for([
    [
      "from anywhere in the repository",
      { "own/.git/HEAD": "", "own/x/y/z/io.api": "" },
      "$CURDIR/../x/y/z/io.api",
    ],
    ["to a submodule from its parent", { ...submodule, "hub/io.api": "" }, "$CURDIR/../../hub/io.api"],
    ["in an unpacked archive", { "interfaces/io.api": "" }, "$CURDIR/../../interfaces/io.api"],
    ["in quotes if it needs them", { "own/our api/io.api": "" }, '"$CURDIR/../our api/io.api"'],
    ["not from a neighbour", { "other/b.adef": "", "other/interfaces/io.api": "" }, undefined],
    ["not from beside the repository", { "own/.git/HEAD": "", "interfaces/io.api": "" }, undefined],
    [
      "not from a repository inside",
      { "own/.git/HEAD": "", "own/x/.git/HEAD": "", "own/x/io.api": "" },
      undefined,
    ],
    ["not from a build", { "own/_build_a/io.api": "" }, undefined],
  ] as const)("%s", async ([, files, replacement]) => {
    const [record] = await check(makeFolder({ ...own, ...files }), "own/a.adef");
    expect(record.fix?.replacement).toBe(replacement);
  });

  test("not through a link to a neighbour", async () => {
    const cwd = makeFolder({ ...own, "other/io.api": "" });
    symlinkSync("../other", join(cwd, "own/link"));
    expect((await check(cwd, "own/a.adef"))[0].fix).toBeUndefined();
  });
});

describe("with a Legato tree", () => {
  const sdk = makeFolder({
    "framework/include/legato.h": "",
    "framework/include/le_cbor.h": "le_cbor_Type",
    "interfaces/le_appInfo.api": "",
    "interfaces/modemServices/le_info.api": "",
    "interfaces/airVantage/le_avc.api": "DEFINE NEW = 1;",
    "interfaces/airVantage/legacy/le_avc.api": "",
    "components/curl/Component.cdef":
      "bundles: { file: {\n#if file_exists(${LEGATO_SYSROOT}/absent/libcurl.so.4)\n#else\n/curl/not/found /lib/\n#endif\n} }",
    "default.sdef": "#if ${LE_CONFIG_APP_AVC} = y\napps: { $LEGATO_ROOT/apps/avcService }\n#endif\n",
  });
  const variables = { ...cleanEnv, LEGATO_ROOT: sdk };

  test("an interface is found in its subfolders, and one that it lacks gets no fix", async () => {
    const cwd = makeFolder({ "c/Component.cdef": needing("le_info.api le_avc.api le_adc.api") });
    const records = await check(cwd, "c", { variables, allow: ["unbuilt-sdk"] });
    expect(records.map(({ fix }) => fix?.replacement)).toEqual([
      "modemServices/le_info.api",
      "airVantage/le_avc.api",
      undefined,
    ]);
  });

  test("an app that only its unknown switches hide is not missed", async () => {
    const bindings = "<root>.le_avc -> avcService.le_avc  <root>.le_io -> ghost.le_io";
    const cwd = makeFolder({ "s.sdef": `#include "default.sdef"\nbindings: { ${bindings} }\n` });
    expect(await check(cwd, "s.sdef", { variables })).toMatchObject([
      { code: "unbuilt-sdk" },
      { message: "there is no app 'ghost' in this system" },
    ]);
  });

  test("a library that it seeks in the sysroot is missed only if the sysroot is known", async () => {
    const cwd = makeFolder({
      "a.adef": "executables: { get = ( c ) }",
      "c/Component.cdef":
        "sources: { c.c }\nrequires: { lib: { curl } component: { $LEGATO_ROOT/components/curl } }",
      "c/c.c": "",
    });
    const options = { target: "wp85", allow: ["unbuilt-sdk"] };
    expect(await check(cwd, "a.adef", { ...options, variables })).toEqual([]);
    const known = await check(cwd, "a.adef", {
      ...options,
      variables: { ...variables, LEGATO_SYSROOT: cwd },
    });
    expect(known).toMatchObject([{ message: "cannot find bundled file '/curl/not/found'" }]);
  });

  test.skipIf(!legatoRoot)("the interfaces that we know by name lie where we say", () => {
    const paths = glob.sync("*/*.api", { cwd: join(legatoRoot, "interfaces"), ignore: ["platformLimits/*"] });
    const misplaced = paths.filter(
      (path) => ![undefined, "", dirname(path)].includes(LEGATO_INTERFACES.get(basename(path, ".api"))),
    );
    expect(paths).toContain("modemServices/le_info.api");
    expect(misplaced).toEqual([]);
  });
});
