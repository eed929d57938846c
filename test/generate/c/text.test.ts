import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { componentHeaders, componentUnit } from "../../../src/generate/c/component.ts";
import { executableUnit } from "../../../src/generate/c/executable.ts";
import { IPC_FOLDER, marshallerSources } from "../../../src/generate/c/marshaller.ts";
import { packagePath } from "../../../src/host/locations.ts";
import { ApiLoader } from "../../../src/model/api/load.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { apiUse, loadApi } from "../../support/api.ts";
import { makeFolder, writeFiles } from "../../support/project.ts";
import { lacks } from "../../support/tools.ts";

const STRICT = [
  "-Wall",
  "-Wextra",
  "-Wshadow",
  "-Werror",
  `-I${packagePath("runtime/sdk/include")}`,
  `-I${IPC_FOLDER}`,
];

const AWKWARD = String.raw`
  /** Opens /* another, and has a trigraph ??/
   */
  DEFINE TEXT = "q\"??/ \\ \x01\xff7 é";
  DEFINE LOWEST = -9223372036854775808;
  DEFINE HIGHEST = 0xffffffffffffffff;
  ENUM Mixed { BELOW = -1, ABOVE = 0x80000000 };
  BITMASK None { };
  STRUCT Words { int8 class; string new[2]; int8 errno; };
  HANDLER Plain();
  HANDLER Named(int8 contextPtr);
  FUNCTION Mixed Names(uint8 namespace, ///< Ends a comment */ early \
                       string x[4] OUT, int8 xSize, string delete[1], Words words, Named handler, int8 contextPtr);
  EVENT Bare(Plain handler);`;

function writeComponent(interfaces, release = "master") {
  const component = { name: "part", interfaces };
  const folder = makeFolder(Object.fromEntries(componentHeaders(component, release)));
  writeFiles(folder, { "unit.c": componentUnit(component, { release, standAlone: true }) });
  return { folder, component };
}

async function expectClean(cwd: string, compiler: string, ...args: string[]) {
  const result = await execa(compiler, [...STRICT, ...args], { cwd, reject: false });
  expect(result).toMatchObject({ stderr: "", exitCode: 0 });
}

for (const compiler of ["gcc", "clang", "arm-linux-gnueabihf-gcc"]) {
  test.skipIf(lacks(compiler, compiler.replace("gcc", "g++")))(
    `${compiler} has nothing to say about generated code, from C or C++`,
    async () => {
      const probe = new ApiLoader(diskFiles(), "master", []).load(
        join(import.meta.dirname, "probe/probe.api"),
      );
      const awkward = loadApi({ "awk-ward.api": AWKWARD }).api;
      const empty = loadApi({ "empty.api": "" }).api;
      const interfaces = [probe, awkward, empty].flatMap((api, index) => [
        apiUse(api, { name: `client${index}` }),
        apiUse(api, { name: `server${index}`, role: "server", direct: true }),
        apiUse(api, { name: `async${index}`, role: "server", async: true }),
      ]);
      const { folder, component } = writeComponent(interfaces);
      const endpoints = [{ name: 'a "name"??/', built: { component, use: interfaces[0] } }];
      const components = [{ name: "part", sources: [{}], bundles: { files: [] } }];
      writeFiles(folder, {
        "main.c": executableUnit({ name: "a.out", components, sources: [{}], endpoints }, "master"),
      });

      const sources = ["unit.c", "main.c", ...marshallerSources(component)];
      await expectClean(
        folder,
        compiler,
        "-c",
        "-O2",
        "-Wmissing-prototypes",
        "-Wstrict-prototypes",
        ...sources,
      );
      await expectClean(folder, compiler, "-fsyntax-only", "-std=gnu89", ...sources);
      await expectClean(folder, compiler, "-fsyntax-only", "-x", "c++", "interfaces.h");
    },
  );
}

test("constants keep their values", async () => {
  const { folder } = writeComponent([
    apiUse(loadApi({ "a.api": AWKWARD }).api, { name: "b", role: "types" }),
  ]);
  writeFiles(folder, {
    "show.c": `#include "interfaces.h"
      int main(void) { printf("%s %lld %llu", B_TEXT, (long long)A_LOWEST, (unsigned long long)B_HIGHEST); }`,
  });
  await expectClean(folder, "gcc", "-trigraphs", "show.c");
  const { stdout } = await execa("./a.out", { cwd: folder, encoding: "latin1" });
  expect(stdout).toBe('q"??/ \\ \x01\xff7 \xc3\xa9 -9223372036854775808 18446744073709551615');
});

test("a client's import does not hide the component's own server of that file", async () => {
  const { api } = loadApi({ "user.api": "USETYPES lamp;", "lamp.api": "FUNCTION int8 Get();" });
  const { folder } = writeComponent([
    apiUse(api),
    apiUse(api.imports[0].api, { role: "server", async: true }),
  ]);
  writeFiles(folder, {
    "lamp.c":
      '#include "interfaces.h"\nvoid lamp_Get(lamp_ServerCmdRef_t command) { lamp_GetRespond(command, 1); }',
  });
  await expectClean(folder, "gcc", "-fsyntax-only", "lamp.c", "unit.c");
});

test("two different files of one name can be used under aliases", async () => {
  const [first, second] = ["ENUM E { A };", "ENUM E { B, A };"].map(
    (text) => loadApi({ "lamp.api": text }).api,
  );
  const { folder } = writeComponent([apiUse(first, { name: "old" }), apiUse(second, { name: "next" })]);
  writeFiles(folder, { "both.c": '#include "interfaces.h"\n_Static_assert(OLD_A == 0 && NEXT_A == 1, "");' });
  await expectClean(folder, "gcc", "-fsyntax-only", "both.c", "unit.c");
});
