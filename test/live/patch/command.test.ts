import { generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test } from "vitest";
import { verifyFile } from "../../../src/bundle/reports/verify-file.ts";
import { patchBuilds } from "../../../src/live/patch/builds.ts";
import { decodeLivePatch } from "../../../src/live/patch/file.ts";
import { makeFolder, runTool, writeFiles } from "../../support/project.ts";

const source = (step: number) => `#include "legato.h"
#include "interfaces.h"
static int count;
int32_t counter_Next(void) { return count += ${step}; }
COMPONENT_INIT { LE_INFO("in steps of ${step}"); }
`;
const adef = (more: string) => `executables: { server = (comp) }
processes: { run: { (server) } }
bundles: { file: { data.txt / } }
${more}
`;
const FILES = {
  "plant.sdef": "apps: { counter }",
  "counter.adef": adef("version: 1"),
  "data.txt": "one",
  "comp/Component.cdef": "sources: { main.c } provides: { api: { $CURDIR/counter.api } }",
  "comp/counter.api": "FUNCTION int32 Next();",
  "comp/main.c": source(1),
};

let cwd: string;
const mk = (...args: string[]) => runTool("mk", args, { cwd });

/** A system, unless the tool is another. */
async function build(name: string, changes: Record<string, string>, command = "mksys --live plant.sdef") {
  writeFiles(cwd, { ...FILES, ...changes });
  const [tool = "", ...args] = command.split(" ");
  const { exitCode, stderr } = await runTool(tool, args, { cwd });
  expect(exitCode, String(stderr)).toBe(0);
  renameSync(join(cwd, `${args.at(-1)?.split(".")[0]}.localhost.update`), join(cwd, name));
}

async function refusalsOf(old: string, next: string) {
  const { diagnostics } = await patchBuilds(join(cwd, old), join(cwd, next), join(cwd, "unused"));
  return diagnostics.map(({ code, message }) => `${code}: ${message.replaceAll(`${cwd}/`, "")}`);
}

beforeAll(async () => {
  cwd = makeFolder();
  await build("v1", {});
});

test("a patch between two systems is listed, read back, signed and verified", async () => {
  await build("v2", { "comp/main.c": source(2), "counter.adef": adef("version: 2") });
  const made = await mk("live", "patch", "v1", "v2", "-o", "p.live");
  expect(String(made.stdout).split("\n")).toEqual([
    "counter/server (x86-64)",
    "  changed  function  counter_Next    comp/main.c:4",
    "  changed  function  COMPONENT_INIT  comp/main.c:5  it runs only at start-up, so it will not run again",
    expect.stringMatching(/^p\.live: .*, from build \w{12} to \w{12}$/),
  ]);
  const shown = JSON.parse(String((await mk("live", "show", "--json", "p.live")).stdout));
  expect(shown.programs[0].changes[0]).toMatchObject({ name: "counter_Next", file: "comp/main.c", line: 4 });

  const { privateKey, publicKey } = generateKeyPairSync("ed25519");
  writeFiles(cwd, {
    "k.key": privateKey.export({ type: "pkcs8", format: "pem" }),
    "k.pub": publicKey.export({ type: "spki", format: "pem" }),
  });
  await mk("bundle", "sign", "p.live", "--key", "k.key");
  expect((await mk("bundle", "verify", "p.live", "--key", "k.pub")).stdout).toBe(
    "p.live: verified, signed for k.pub",
  );

  const bytes = readFileSync(join(cwd, "p.live"));
  for (let at = 0; at < bytes.length; at += 7) {
    const flipped = Buffer.from(bytes).fill((bytes[at] ?? 0) ^ 1, at, at + 1);
    for (const damaged of [flipped, bytes.subarray(0, at)]) {
      expect(() => decodeLivePatch(damaged, "it")).toThrow(/live patch/);
    }
  }
  writeFiles(cwd, { "cut.live": bytes.subarray(0, -1) });
  expect(await verifyFile(join(cwd, "cut.live"))).toMatchObject([{ code: "damaged-live-patch" }]);
  await expect(refusalsOf("p.live", "v2")).rejects.toThrow("this is a live patch");
});

test("a changed .api file is refused, and nothing is written", async () => {
  await build("api", {
    "comp/counter.api": "FUNCTION int32 Next();\nDEFINE LIMIT = 3;\nFUNCTION Reset();",
    "comp/main.c": `${source(1)}void counter_Reset(void) {}\n`,
  });
  const { exitCode, stdout } = await mk("live", "patch", "v1", "api", "-o", "api.live", "--json");
  expect(exitCode).toBe(1);
  expect(JSON.parse(String(stdout))).toMatchObject({
    ok: false,
    diagnostics: [{ code: "live-definition-changed" }],
  });
  expect(existsSync(join(cwd, "api.live"))).toBe(false);
});

test("other files and settings must stay as they are", async () => {
  await build("other", { "data.txt": "two", "counter.adef": adef("maxThreads: 7") });
  expect(await refusalsOf("v1", "other")).toEqual([
    "live-definition-changed: the setting 'maxThreads' of the app 'counter' changes, so a definition did",
    "live-file-changed: the file 'read-only/data.txt' of the app 'counter' is changed, and a live patch holds only code",
  ]);
  expect(await refusalsOf("v1", "v1")).toEqual([]);
});

test("both must be live builds of one kind", async () => {
  await build("app", {}, "mkapp --live counter.adef");

  expect(await refusalsOf("app", "app")).toEqual([]);
  const { diagnostics } = await patchBuilds(process.execPath, process.execPath, join(cwd, "unused"));
  expect(diagnostics.map(({ code }) => code)).toEqual(["not-live", "not-live"]);
  await expect(refusalsOf("v1", "app")).rejects.toThrow("only one of");
});
