// 'mk device live', 'mk live' and hcuapply follow the same rules, so they go through the same steps.
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { signFile } from "../../../src/bundle/release/signature.ts";
import { packagePath } from "../../../src/host/locations.ts";
import { controlAddress } from "../../../src/live/control.ts";
import { patchBuilds } from "../../../src/live/patch/builds.ts";
import { targets } from "../../live/support.ts";
import { makeFolder, runTool, writeFiles } from "../../support/project.ts";
import { TestDevice } from "../support.ts";
import { PAIR, pidsOf, speaker } from "./support.ts";

const TRANSFORMER =
  "struct Old { int count; char last[16]; }; HCU_TRANSFORM(State, const struct Old* old) { State.count = 10 * old->count; }";
const VERSIONS = {
  one: speaker("one"),
  two: speaker("two"),
  three: speaker("three", { fields: "long more;" }),
  final: speaker("final", { fields: "long more;", more: TRANSFORMER }),
};
const APPLIER = packagePath("runtime/hcuapply/applier");
const cwd = makeFolder(PAIR);

/** Gives all that it printed, after "refused: " if it failed. */
async function outcomeOf(running: ReturnType<typeof runTool>) {
  const { exitCode, stdout, stderr } = await running;
  expect([0, 1], String(stderr)).toContain(exitCode);
  return `${exitCode === 0 ? "" : "refused: "}${stdout}${stderr}`;
}

const mk = (...args: string[]) => outcomeOf(runTool("mk", args, { cwd }));

function hcuapply(...args: string[]) {
  const env = { ASAN_OPTIONS: "exitcode=99:detect_leaks=0", UBSAN_OPTIONS: "exitcode=99" };
  return outcomeOf(execa(join(cwd, "hcuapply"), args, { cwd, env, reject: false }));
}

async function startPair() {
  const device = new TestDevice();
  await device.install(readFileSync(join(cwd, "one.update")));
  await device.ask("markGood", false);
  await device.start();
  await device.logged(/first says one/);
  await device.logged(/second says one/);
  const versions = async () => (await device.ask("liveStatus", null)).processes.map(({ version }) => version);
  return { device, versions, pids: await pidsOf(device) };
}

describe.skipIf(targets.x86.isMissing)("live patches", () => {
  beforeAll(async () => {
    for (const [name, source] of Object.entries(VERSIONS)) {
      writeFiles(cwd, { "speaker/speaker.c": source });
      await runTool("mkapp", ["--live", "pair.adef"], { cwd, reject: true });
      copyFileSync(join(cwd, "pair.localhost.update"), join(cwd, `${name}.update`));
    }
    for (const [from, to] of [
      ["one", "two"],
      ["two", "three"],
      ["one", "final"],
    ]) {
      const [old = "", next = ""] = [from, to].map((name) => join(cwd, `${name}.update`));
      const { patch, diagnostics } = await patchBuilds(old, next, join(cwd, "spool"));
      expect(diagnostics).toEqual([]);
      writeFiles(cwd, { [`${to}.live`]: patch?.bytes ?? "" });
    }
    const sources = readdirSync(APPLIER).filter((name) => name.endsWith(".c") && name !== "component.c");
    const flags = [
      "-std=gnu99",
      "-Wall",
      "-Wextra",
      "-Werror",
      "-fsanitize=address,undefined",
      "-fno-sanitize-recover=all",
    ];
    const main = join(import.meta.dirname, "hcuapply-main.c");
    await execa("gcc", [...flags, "-I.", ...sources, main, "-o", join(cwd, "hcuapply")], { cwd: APPLIER });
  });

  test.for(["mk device live", "hcuapply"])("%s changes all processes or none", async (tool) => {
    const { device, versions, pids } = await startPair();
    const live = (...args: string[]) =>
      tool === "hcuapply" ? hcuapply(...args) : mk("device", "--root", device.root, "live", ...args);
    expect(await live("apply", "three.live")).toMatch(/^refused: .*\[wrong-base\]/);
    expect(await live("apply", "final.live")).toMatch(/^refused: .*cannot be reverted, so if/);

    // The process with the higher pid is asked last.
    const late = Number(pids[0]) > Number(pids[1]) ? "first" : "second";
    writeFiles(device.home("pair"), { [late]: "" });
    await device.logged(/is busy/);
    expect(await live("apply", "two.live", "--timeout", "0.5s")).toMatch(
      /^refused: .*\[late-thread\]\n.*was taken back/,
    );
    expect(await versions()).toEqual([1, 1]);
    rmSync(device.home("pair", late));

    expect(await live("apply", "two.live", "--lazy")).toMatch(
      /^pair\/speaker \(pid \d+\): patched, now version 2/,
    );
    await device.logged(new RegExp(`${late} says two, word 2`));
    expect(await live("apply", "two.live")).toMatch(/^pair.*has the patch already/);
    await live("apply", "three.live");
    await device.logged(new RegExp(`${late} says three, word 3`));
    expect(await live("status", "pair")).toMatch(
      /version 3\n.*lazy\n.*immediate\n.*Tick.*lasts until its process ends/s,
    );
    expect(await live("revert", "pair")).toMatch(/^pair.*reverted, now version 2/);
    await device.logged(new RegExp(`${late} says two, word 4`));
    expect(await versions()).toEqual([2, 2]);
    expect(await pidsOf(device)).toEqual(pids);
  });

  test("one process can be patched by its pid, and a revert takes the newest patch of all", async () => {
    const { device, versions, pids } = await startPair();
    const [first = "", second = ""] = pids.map(String);
    expect(await mk("live", "apply", "final.live", first)).toContain("patched, now version 2");
    await device.logged(/first says final, word 11/);
    expect(await hcuapply("apply", "two.live", second)).toContain("patched, now version 2");
    expect(await hcuapply("revert", "pair")).toMatch(new RegExp(`^.*${second}.*reverted[^\n]*$`));
    expect(await hcuapply("revert", "pair")).toMatch(/^refused: .*cannot be reverted/);
    const refusal = JSON.parse((await mk("live", "revert", first, "--json")).replace("refused: ", ""));
    expect(refusal).toMatchObject({ ok: false, diagnostics: [{ code: "irreversible" }] });
    expect((await versions()).sort()).toEqual([1, 2]);
  });

  test("a signed patch is checked, and the bundle that it leads to installs without a restart", async () => {
    const { device, versions, pids } = await startPair();
    const onDevice = (...args: string[]) => mk("device", "--root", device.root, ...args);
    expect(await onDevice("install", "two.live")).toMatch(/a live patch, not an update pack.*live apply/s);
    const { publicKey, privateKey } = generateKeyPairSync("ed25519");
    writeFiles(cwd, {
      "release.key": privateKey.export({ type: "pkcs8", format: "pem" }),
      "release.pub": publicKey.export({ type: "spki", format: "pem" }),
    });
    signFile(join(cwd, "three.live"), join(cwd, "release.key"), join(cwd, "two.live.sig"));
    expect(await onDevice("live", "apply", "two.live", "--key", "release.pub")).toContain("[bad-signature]");
    expect(await versions()).toEqual([1, 1]);
    signFile(join(cwd, "two.live"), join(cwd, "release.key"), join(cwd, "two.live.sig"));
    const report = JSON.parse(await onDevice("live", "apply", "two.live", "--key", "release.pub", "--json"));
    expect(report).toMatchObject({
      ok: true,
      processes: pids.map(() => ({ outcome: "patched", version: 2 })),
    });

    expect(await onDevice("install", "--keep-running", "three.update")).toContain("[would-restart]");
    expect(await onDevice("install", "--keep-running", "two.update")).not.toMatch(/^refused/);
    expect(await pidsOf(device)).toEqual(pids);
    await device.ask("controlApp", "restart", "pair");
    await device.logged(/first says two, word 1/);
  });

  test("hcuapply refuses a cut file, a plain process, and a socket that another process holds", async () => {
    const patch = readFileSync(join(cwd, "two.live"));
    for (const size of [0, 7, 10, 90, patch.length - 1]) {
      writeFiles(cwd, { cut: patch.subarray(0, size) });
      expect(await hcuapply("apply", "cut")).toMatch(/^refused: .*(?:is damaged|is not a live patch)/);
    }
    const plain = execa("cat", { reject: false });
    onTestFinished(() => void plain.kill());
    expect(await hcuapply("status", String(plain.pid))).toMatch(/^refused: .*was not built with --live/);

    let received = 0;
    const squatter = createServer((socket) => {
      socket.on("data", ({ length }) => (received += length)).on("error", () => {});
      socket.write('{"ok":true,"protocol":1}\n');
    });
    await once(squatter.listen(controlAddress(Number(plain.pid))), "listening");
    expect(await hcuapply("apply", "two.live", String(plain.pid))).toMatch(/^refused: .*\[impostor\]/);
    await once(squatter.close(), "close");
    expect(received).toBe(0);
  });

  test("a system finds hcuapply by its name", async () => {
    const folder = makeFolder({ "system.sdef": "apps: { hcuapply }" });
    expect(await outcomeOf(runTool("mk", ["check", "system.sdef"], { cwd: folder }))).not.toMatch(
      /refused|warning/,
    );
  });
});
