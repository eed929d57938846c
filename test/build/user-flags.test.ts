import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeFolder, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, INCLUDES } from "./support.ts";

const ZONES = {
  "zones.api": `STRUCT Zones { le_onoff_t power; uint8 ids[3]; le_result_t last; };
    FUNCTION Turn(Zones zones, Zones turned OUT, le_result_t status OUT);`,
  "server/Component.cdef": "sources: { server.c }\nprovides: { api: { zones.api } }",
  "server/server.c": `${INCLUDES}
    void zones_Turn(const zones_Zones_t* zones, zones_Zones_t* turned, le_result_t* status) {
      *turned = *zones;
      turned->ids[turned->idsCount++] = 9;
      *status = zones->last == LE_FAULT ? LE_BUSY : LE_OK;
    }
    COMPONENT_INIT {}`,
};

const CLIENT = `${INCLUDES}
  COMPONENT_INIT {
    zones_Zones_t zones = {LE_ON, {1, 2}, 2, LE_FAULT};
    struct { zones_Zones_t zones; le_result_t status; char after; } got;
    memset(&got, '.', sizeof got);
    zones_Turn(&zones, &got.zones, &got.status);
    printf("%d %d of %d, %d %d%c", got.zones.power, got.zones.ids[2], (int)got.zones.idsCount, got.zones.last,
           got.status, got.after);
    printf(" in %d bytes", (int)(sizeof zones - sizeof(size_t)));
    exit(0);
  }`;

function withClient(sources: string, rest = "") {
  return makeFolder({
    ...ZONES,
    "client/Component.cdef": `sources: { ${sources} }\nrequires: { api: { zones.api } }\n${rest}`,
    "client/client.c": CLIENT,
    "client/client.cpp": CLIENT,
  });
}

/** Builds the server as it is and the client with `flags`, and gives what the client prints. */
async function converse(cwd: string, flags: string[]) {
  for (const args of [["server"], ["client", ...flags]]) {
    const built = await buildIn(cwd, ["mkexe", "-o", `bin/${args[0]}`, "-i", ".", ...args]);
    expect(built.exitCode, built.stderr).toBe(0);
  }
  for (const name of ["clients", "servers"]) mkdirSync(join(cwd, name));
  symlinkSync("../servers/zones", join(cwd, "clients/zones"));
  const options = { cwd, env: { LE_IPC_DIR: cwd }, reject: false };
  const server = execa("bin/server", options);
  onTestFinished(() => void server.kill("SIGKILL"));
  return (await execa("bin/client", options)).stdout;
}

test("headers that flags force in are found, may use the component's names, and set the layout", async () => {
  const cwd = withClient("client.c");
  writeFiles(cwd, {
    "include/board.h": `#include "legato.h"\n#pragma GCC poison malloc_usable_size strnlen\n#pragma pack(1)
      static inline void Hello(void) { LE_INFO("%s", STRINGIZE(LE_COMPONENT_NAME)); }\n`,
    "include/limits.inc": "#define ZONES 3\n",
    flags: "-Xpreprocessor -imacros -Xpreprocessor limits.inc\n-fshort-enums",
  });
  const flags = ["-i", "include", "-C", "-include board.h @flags -Wno-address-of-packed-member"];
  expect(await converse(cwd, flags)).toBe("1 9 of 3, -6 -17. in 5 bytes");
});

test.skipIf(lacks("g++"))("a component in C++ has its generated code laid out by its C++ flags", async () => {
  const cwd = withClient("client.cpp", "cxxflags: { -fpack-struct }");
  const flags = ["-X", "-fshort-enums -Wno-address-of-packed-member"];
  expect(await converse(cwd, flags)).toBe("1 9 of 3, -6 -17. in 5 bytes");
});

describe("flags that cannot be followed are refused by name", () => {
  const planned = (cwd: string, ...args: string[]) =>
    buildIn(cwd, ["mkexe", "-o", "program", "-i", ".", "client", "--generate-code", ...args]);

  test("C and C++ that disagree, unless the interface is not affected", async () => {
    const cwd = withClient("client.c client.cpp");
    expect(await planned(cwd, "-X", "-fshort-enums")).toMatchObject({
      exitCode: 1,
      codes: ["error unusable-flag"],
    });
    const agreeing = ["-C", "-funsigned-char -fshort-enums -fno-short-enums"];
    expect(await planned(cwd, ...agreeing)).toMatchObject({ exitCode: 0, codes: [] });
  });

  test("a [direct] server and its client that disagree", async () => {
    const cwd = withClient("client.c", "cflags: { -fpack-struct }\nrequires: { component: { server } }");
    writeFiles(cwd, {
      "server/Component.cdef": "sources: { server.c }\nprovides: { api: { zones.api [direct] } }",
    });
    expect(await planned(cwd, "-s", ".")).toMatchObject({ exitCode: 1, codes: ["error unusable-flag"] });
  });

  test("a header that packs the component's structs and not those of generated code", async () => {
    const cwd = withClient("client.c", "cflags: { -I$CURDIR -include tight.h }");
    writeFiles(cwd, { "client/tight.h": "#pragma pack(push, 1)\n" });
    expect(await planned(cwd)).toMatchObject({ exitCode: 1, codes: ["error unusable-flag"] });
    writeFiles(cwd, { "client/tight.h": "#pragma pack(push, 1)\n#pragma pack(pop)\n" });
    expect(await planned(cwd)).toMatchObject({ exitCode: 0, codes: [] });
  });

  test("another byte order", async () => {
    const built = await planned(withClient("client.c"), "-C", "-fsso-struct=big-endian");
    expect(built).toMatchObject({ exitCode: 1, codes: ["error unusable-flag"] });
  });
});

test("-Winvalid-pch does not complain of a header that only mktools would have precompiled", async () => {
  const names = ["a.c", "b.c", "c.c", "d.c", "e.c", "f.c"];
  const cwd = makeFolder({
    ...Object.fromEntries(names.map((name) => [`part/${name}`, INCLUDES])),
    "part/Component.cdef": `sources: { ${names.join(" ")} }\ncflags: { -DNDEBUG }`,
    "part/a.c": `${INCLUDES}COMPONENT_INIT {}`,
  });
  const built = await buildIn(cwd, ["mkcomp", "part", "-C", "-Winvalid-pch"]);
  expect(built.exitCode, built.stderr).toBe(0);
});
