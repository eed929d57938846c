import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder, runTool } from "../support/project.ts";

const FILES = {
  "api/lamp.api":
    "USETYPES units; HANDLER Tick(); EVENT Beat(Tick handler); FUNCTION le_result_t Dim(units.Level to);",
  "shared/units.api": "USETYPES base; ENUM Level { LOW, HIGH };",
  "shared/base.api": "",
};
const LAMP = ["api/lamp.api", "--import-dir", "shared"];

function ifgen(cwd: string, args: string[], env = {}) {
  return runTool("ifgen", args, { cwd, env });
}

test("a makefile's client and server compile, link and talk, with only liblegato", async () => {
  const cwd = makeFolder({
    ...FILES,
    "empty.c": '#include "legato.h"\nCOMPONENT_INIT {}',
    "main.c": `#include "lamp_server.h"
      #include "far_interface.h"
      static void* Serve(void* unused) { (void)unused; lamp_AdvertiseService(); le_event_RunLoop(); }
      int main(void) {
          le_thread_Start(le_thread_Create("server", Serve, NULL));
          far_ConnectService();
          puts(LE_RESULT_TXT(far_Dim(UNITS_HIGH)));
      }`,
  });
  await Promise.all([
    ifgen(cwd, ["--gen-all", "shared/base.api"]),
    ifgen(cwd, ["--gen-all", "shared/units.api"]),
    ifgen(cwd, ["--gen-all", "--service-name", "light", ...LAMP]),
    ifgen(cwd, ["--gen-client", "--gen-interface", "--name-prefix=far", "--service-name=light", ...LAMP]),
    runTool("mkexe", ["-o", "sdk/empty", "-l", "sdk", "empty.c"], { cwd }),
  ]);
  const sources = ["main.c", "far_client.c", "lamp_commonclient.c", "lamp_server.c", "lamp_stub.c"];
  const sdk = [`-I${packagePath("runtime/sdk/include")}`, "-Lsdk", "-llegato", "-lpthread"];
  await execa("gcc", ["-Wall", "-Wextra", "-Werror", ...sources, ...sdk], { cwd });
  const { stdout } = await execa("./a.out", { cwd, env: { LD_LIBRARY_PATH: "sdk", TMPDIR: cwd } });
  expect(stdout).toBe("LE_NOT_IMPLEMENTED");
});

test("every file is named after the prefix, in a folder that is made if need be", async () => {
  const cwd = makeFolder(FILES);
  await ifgen(cwd, LAMP, { IFGEN_OPTIONS: "--gen-all  --name-prefix p --output-dir out/c" });
  const headers = ["common", "interface", "messages", "server", "service"].map((name) => `p_${name}.h`);
  const sources = ["client", "commonclient", "server", "stub"].map((name) => `p_${name}.c`);
  expect(readdirSync(join(cwd, "out/c")).sort()).toEqual([...headers, ...sources].sort());
});

test("LEGATO_ROOT decides the release", async () => {
  const cwd = makeFolder({
    "a.api": "FUNCTION F(int32 a, int32 b OUT);",
    "old/framework/include/legato.h": "",
    "old/framework/include/le_timer.h": "le_timer_GetMsTimeRemaining",
  });
  await ifgen(cwd, ["--gen-local", "a.api"], { LEGATO_ROOT: "old" });
  expect(readFileSync(join(cwd, "a_messages.h"), "utf8")).toContain("_MAX_MSG_SIZE 16");
  expect((await ifgen(cwd, ["--gen-messages", "--output-dir", "-", "a.api"])).stdout).toContain(
    "_MAX_MSG_SIZE 12",
  );
});

test.for([
  [["--get-import-list"], /^shared\/base\.api\nshared\/units\.api$/],
  [["--hash"], /^[0-9a-f]{32}$/],
  [["--hash", "--dump"], /^v3,<Interface Imports:\[<Interface /],
  [["--dump"], /^FUNCTION le_result_t Dim\(units.Level to IN\);$/m],
  [
    ["--lang", "Cfg", "--gen-rpc-reference", "--output-dir", "-"],
    /"messageSize" \[12\]\s+"localServiceInstanceName" "lamp"/,
  ],
])("%s prints its answer", async ([args, answer]) => {
  expect((await ifgen(makeFolder(FILES), [...args, ...LAMP])).stdout).toMatch(answer);
});

test.for([
  [["--gen-all", "api/lamp.api"], 1, "api/lamp.api:1:10: error: cannot find interface 'units'"],
  [["--gen-all", "api/lamb.api"], 1, "did you mean 'api/lamp.api'?"],
  [["--lang", "Java", ...LAMP], 1, "does not generate 'Java'"],
  [["--local-service", ...LAMP], 1, "RTOS"],
  [["--gen-everything", ...LAMP], 2, "unknown option"],
])("%s is refused, and nothing is written", async ([args, exitCode, message]) => {
  const cwd = makeFolder(FILES);
  expect(await ifgen(cwd, args)).toMatchObject({ exitCode, stderr: expect.stringContaining(message) });
  expect(readdirSync(cwd).sort()).toEqual(["api", "shared"]);
});
