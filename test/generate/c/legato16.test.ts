import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { IPC_FOLDER } from "../../../src/generate/c/marshaller.ts";
import { SEPARATE_FILES } from "../../../src/generate/c/separate.ts";
import { ApiLoader } from "../../../src/model/api/load.ts";
import { diskFiles } from "../../../src/text/files.ts";
import { makeFolder, runTool, writeFiles } from "../../support/project.ts";

// 16.10's wire format, carried by the built-in SDK. expected.txt is what these programs print, on 64 bits,
// when Legato 16.10.4's own tools build them.

const folder = join(import.meta.dirname, "legato16");
/** Spelt as in test/runtime, to share the compiled SDK. */
const CC = "gcc -fsanitize=address,undefined -fno-sanitize-recover=all";
const PROGRAMS = {
  client: ["client/client.c"],
  server: ["server/server.c", "handlers.c"],
  async: ["async/async.c", "handlers.c"],
};

function filesFor(program: string, release: "16.10" | "17.06" = "16.10") {
  const loader = new ApiLoader(diskFiles(), release, []);
  const textOf = (name: string, file: keyof typeof SEPARATE_FILES) =>
    SEPARATE_FILES[file]({
      ...{ api: loader.load(join(folder, `${name}.api`)), name, fileStem: name, serviceName: name, release },
      ...{ isAsync: program === "async", isDirect: false },
      readMarshaller: (part) => readFileSync(join(IPC_FOLDER, part), "utf8"),
    });
  const [header, code] = program === "client" ? ["interface.h", "client.c"] : ["server.h", "server.c"];
  return {
    [`${program}/interfaces.h`]: `#include "every_${header}"\n`,
    [`${program}/every_${header}`]: textOf("every", header),
    [`${program}/shared_${header}`]: textOf("shared", header),
    [`${program}/generated.c`]: textOf("every", code),
  };
}

const cwd = makeFolder();

beforeAll(async () => {
  for (const [program, sources] of Object.entries(PROGRAMS)) {
    writeFiles(cwd, filesFor(program));
    const wrap = program === "client" ? ["-L", "-Wl,--wrap=le_msg_RequestSyncResponse"] : [];
    const flags = ["-C", `-UMK_TOOLS_BUILD -I${program} -Wextra`, ...wrap];
    const inputs = [`${program}/generated.c`, ...sources.map((source) => join(folder, source))];
    const built = await runTool("mkexe", ["-o", `bin/${program}`, "-l", "lib", ...flags, ...inputs], {
      cwd,
      env: { CC },
    });
    expect(built.exitCode, String(built.stderr)).toBe(0);
  }
});

test.for(["server", "async"])("a client and the %s exchange the bytes that 16.10 does", async (server) => {
  const env = { TMPDIR: makeFolder(), ASAN_OPTIONS: "detect_leaks=0" };
  const serving = execa(`bin/${server}`, { cwd, env, reject: false });
  onTestFinished(() => void serving.kill("SIGKILL"));
  const { stdout } = await execa("bin/client", { cwd, env, stripFinalNewline: false });
  expect(stdout).toBe(readFileSync(join(folder, "expected.txt"), "utf8"));
});

test("the code for a later release holds nothing of that format", () => {
  const ownLine = "typedef uintptr_t mk_ipc_Word;";
  expect(filesFor("client")["client/generated.c"]).toContain(ownLine);
  expect(filesFor("client", "17.06")["client/generated.c"]).not.toContain(ownLine);
});
