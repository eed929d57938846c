import { generateKeyPairSync } from "node:crypto";
import { appendFileSync, existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { folderWith, sha256Of, stageAll, VERSION_1, VERSION_2 } from "./systems.ts";

let cwd: string;

beforeAll(async () => {
  cwd = await folderWith({ v1: VERSION_1, v2: VERSION_2, app: [stageAll(VERSION_1)[1]] });
});

const run = (line: string, options = {}) => {
  const [tool, ...args] = line.split(" ");
  return runTool(tool, args, { cwd, ...options });
};

test("what each command prints", async () => {
  const lines = [
    "mk bundle list v1.update",
    "mk bundle diff v1.update v2.update",
    "mk bundle delta v1.update v2.update -o delta.update",
    "mk bundle list delta.update",
    "mk bundle verify delta.update --base v1.update --max-size 110K",
    "mk bundle patch v1.update v2.update -o v1-v2.patch",
    "mk bundle verify v1-v2.patch --base v1.update",
    "mk bundle apply v1.update v1-v2.patch -o again.update",
    "mk bundle extract delta.update -o unpacked",
    "mk bundle verify v2.update --max-size 100K",
    "mk bundle apply v2.update v1-v2.patch -o wrong.update",
    "mk bundle extract v1.update sensr",
    "mk bundle list v1-v2.patch",
    "update-util delta.update",
    "update-util v1.update -t",
    "update-util v1.update -l sensor",
    "update-util v1.update v2.update",
    "update-pack -d app.update",
  ];
  let transcript = "";
  for (const line of lines) {
    const { all, exitCode } = await run(line, { all: true });
    transcript += `$ ${line}\n${all}\n${exitCode === 0 ? "" : `(exit ${exitCode})\n`}\n`;
  }
  // Since it holds hashes and sizes, this also pins the bytes of our bundles and patches.
  await expect(transcript).toMatchFileSnapshot("commands.expected");
  expect(sha256Of(cwd, "again.update")).toBe(sha256Of(cwd, "v2.update"));
});

test("reports come as JSON", async () => {
  const json = async (line: string) => JSON.parse((await run(`mk bundle ${line} --json`)).stdout);
  expect((await json("list v1.update")).apps[3]).toMatchObject({
    name: "sensor",
    startsAtBoot: false,
    delivery: "included",
  });
  expect((await json("diff v1.update v2.update")).apps[0].bindings).toEqual([
    { name: "heat", change: "changed", old: "sensor.temperature", new: "probe.temperature" },
  ]);
  expect(await json("verify v1.update --max-size 1")).toMatchObject({
    ok: false,
    sdk: { kind: "legato", release: "21.05.0" },
    diagnostics: [{ code: "too-large" }, { code: "no-section" }],
  });
  expect(await json("verify lost.update")).toMatchObject({
    ok: false,
    diagnostics: [{ code: "file-not-found" }],
  });
  expect(JSON.parse((await run("mk bundle --json list app.update")).stdout).kind).toBe("app");
});

test("a signature holds only for its file and its key", async () => {
  for (const name of ["ours", "theirs"]) {
    const { privateKey, publicKey } = generateKeyPairSync("ed25519");
    writeFiles(cwd, {
      [`${name}.key`]: privateKey.export({ type: "pkcs8", format: "pem" }),
      [`${name}.pub`]: publicKey.export({ type: "spki", format: "pem" }),
    });
  }
  writeFileSync(join(cwd, "signed.update"), readFileSync(join(cwd, "app.update")));
  const verify = async (key: string) => (await run(`mk bundle verify signed.update --key ${key}`)).stderr;
  expect(await verify("ours.pub")).toContain("[missing-signature]");
  expect((await run("mk bundle sign signed.update --key ours.pub")).stderr).toContain("[bad-key]");
  await run("mk bundle sign signed.update --key ours.key");
  expect(await verify("ours.pub")).toBe("");
  expect(await verify("theirs.pub")).toContain("was not made with the key");
  appendFileSync(join(cwd, "signed.update"), " ");
  expect(await verify("ours.pub")).toContain("is not the file that");
});

describe("update-util", () => {
  test("extracts by name or as staged, and never over a folder", async () => {
    await run("update-util v1.update -x system sensor -p named");
    expect(readdirSync(join(cwd, "named"))).toEqual(["sensor", "system"]);
    const again = await run("update-util v1.update -x legacy sensor -p named");
    expect([again.exitCode, readdirSync(join(cwd, "named"))]).toEqual([1, ["sensor", "system"]]);
    await run("update-util v1.update -x -s");
    const link = readlinkSync(join(cwd, "staging/system/apps/sensor"));
    expect(readFileSync(join(cwd, link.replace("/legato", "staging"), "writeable/log"), "utf8")).toBe("1");
  });

  test("makes a delta, but not of a pack that is cut off", async () => {
    await run("update-util v1.update v2.update plain.update");
    await run("mk bundle delta v1.update v2.update -o checked.update");
    expect(sha256Of(cwd, "plain.update")).toBe(sha256Of(cwd, "checked.update"));
    writeFileSync(join(cwd, "cut.update"), readFileSync(join(cwd, "v2.update")).subarray(0, -1));
    expect((await run("update-util v1.update cut.update bad.update")).stderr).toContain("[cut-off-bundle]");
    expect(existsSync(join(cwd, "bad.update"))).toBe(false);
  });
});

describe("update-pack", () => {
  test("writes a removal, to a file or to standard output", async () => {
    const removal = '{\n  "command":"removeApp",\n  "name":"hello"\n}';
    await run("update-pack -ar hello");
    expect(readFileSync(join(cwd, "hello.remove.update"), "utf8")).toBe(removal);
    expect((await run("update-pack -o - -ar hello")).stdout).toBe(removal);
    expect(await run("update-util hello.remove.update -l")).toMatchObject({ exitCode: 0, stdout: "" });
  });

  test("wraps a firmware image", async () => {
    const folder = makeFolder({ "images/modem.cwe": "image", version: "21.05.5\n" });
    await run("update-pack -m images/modem.cwe", { cwd: folder });
    expect(readFileSync(join(folder, "modem.cwe.update"), "utf8")).toBe(
      '{\n  "command":"updateFirmware",\n  "size":5\n}image',
    );
    expect((await run("update-pack version", { env: { LEGATO_ROOT: folder } })).stdout).toBe(
      "Legato version: 21.05.5",
    );
  });

  test.for(["-ar a -m v1.update", "-ar a/b", "-m lost.cwe", "-o a.update"])("refuses %s", async (args) => {
    expect(await run(`update-pack ${args}`)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringMatching(/^error: /),
    });
  });
});
