import { generateKeyPairSync } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { writePatch } from "../../src/bundle/patch/create.ts";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, makeFolder, runTool } from "../support/project.ts";
import { app, packFile, system, systemPack, TestDevice } from "./support.ts";

/** Runs the first command that a message names, as a user who pastes it would. */
function paste(message: unknown, cwd: string) {
  const [, command = "false"] = /'(mk(?:tools)? (?:\\.|[^'\\])*)'/.exec(String(message)) ?? [];
  const env = { ...cleanEnv, PATH: `${packagePath("bin")}:${cleanEnv.PATH}` };
  return execa("sh", ["-c", command], { cwd, env, extendEnv: false, all: true, reject: false });
}

test.for(["system", "app"])("a patch of one %s is called installed the second time", async (kind) => {
  const [old, next] = await Promise.all(
    ["1", "2"]
      .map((version) => app("a", { version }))
      .map((a) => (kind === "app" ? packFile(a) : packFile(system([a]), a))),
  );
  const patch = join(makeFolder(), "patch");
  await writePatch(old, next, patch);
  const device = new TestDevice();
  await device.install(readFileSync(old));
  await device.install(readFileSync(patch));
  const { problems } = await device.tryInstall(readFileSync(patch));
  expect(problems).toMatchObject([
    { code: "already-installed", message: expect.stringContaining(`installed: ${kind}`) },
  ]);
  expect(await device.versions()).toEqual({ a: "2" });
});

test("with --key, only what was signed reaches the device", async () => {
  const { publicKey, privateKey } = generateKeyPairSync("ed25519");
  const cwd = makeFolder({
    "my v1.update": await systemPack(app("a")),
    "release.pub": publicKey.export({ type: "spki", format: "pem" }),
    "release.key": privateKey.export({ type: "pkcs8", format: "pem" }),
  });
  const device = new TestDevice();
  const install = (args: string[], input?: Buffer) =>
    device.mk(["install", "--key", "release.pub", ...args], { cwd, input });
  const unsigned = await install(["my v1.update"]);
  expect(unsigned.stderr).toContain("[missing-signature]");
  await paste(unsigned.stderr, cwd);
  const other = await install(["-", "--signature", "my v1.update.sig"], await systemPack(app("b")));
  expect(other.stderr).toContain("standard input is not the file that my v1.update.sig signs");
  expect(existsSync(device.root)).toBe(false);
  expect((await install(["my v1.update"])).exitCode).toBe(0);
  expect(await device.versions()).toEqual({ a: "1" });
});

test("a hint names the device, whatever its folder is called", async () => {
  const device = new TestDevice(join(makeFolder(), `it's a "$dev" (1)!`));
  await device.install(await systemPack(app("kept")));
  const { stderr } = await device.mk(["app", "remove", "nothing-like-it"]);
  expect((await paste(stderr, "/")).all).toBe("[stopped] kept 1");
});

test("a hint repeats the flags that decide what is read, and the name that mk was called by", async () => {
  const sources = Array.from({ length: 12 }, (_, index) => `$UNSET/${index}.c`).join(" ");
  const cwd = makeFolder({
    "my a.adef": "components: { c }",
    "a b/c/Component.cdef": `sources: { ${sources} }`,
  });
  const { stderr } = await runTool("mktools", ["check", "-s", "a b", "my a.adef"], { cwd });
  expect(stderr).toContain("'mktools check --each-place -s a\\ b my\\ a.adef'");
  expect((await paste(stderr, cwd)).all).toContain("11.c");
});
