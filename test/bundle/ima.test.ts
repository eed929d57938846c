import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { extractArchive } from "../../src/bundle/contents/extract-members.ts";
import { dataEntry } from "../../src/bundle/format/entry.ts";
import { applyUpdate } from "../../src/bundle/patch/apply.ts";
import { writePatch } from "../../src/bundle/patch/create.ts";
import {
  findSigner,
  withCertificate,
  writeSignedArchive,
  writeSignedPack,
} from "../../src/bundle/release/ima.ts";
import { verifyFile } from "../../src/bundle/reports/verify-file.ts";
import { runCommand } from "../../src/execute/process.ts";
import { cleanEnv, makeFolder, runTool, writeFiles } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { outcome } from "./support.ts";
import { stageAll, VERSION_1, VERSION_2 } from "./systems.ts";

/** Takes the real script's arguments, and packs the folder without signing it. */
const STAND_IN = `#!/bin/sh
echo "$(id -u) $1 $2 $3 $4 $6 $8 $(basename "$9")" >> "$(dirname "$0")/calls"
tar --sort=name -cjf "$7" -C "$5" .
`;

const running = { attempt: (command) => runCommand(command, new AbortController().signal) };

const signing = test.skipIf(lacks("fakeroot", "bzip2"));

function settings(script?: string) {
  const cwd = makeFolder({
    "my key.pem": "key",
    "cert.der": "certificate",
    ...(script && { "sdk/bin/ima-sign.sh": script }),
  });
  if (script) chmodSync(join(cwd, "sdk/bin/ima-sign.sh"), 0o755);
  const variables = { PATH: "/usr/bin:/bin" };
  return { key: "my key.pem", certificate: "cert.der", sdkRoot: join(cwd, "sdk"), variables, cwd };
}

async function writeSignedSystem(file: string, spec, signer) {
  const [system, ...apps] = stageAll(spec);
  const signed = apps.map((app) => withCertificate(app, signer));
  const packs = signed.map(({ header }) => `${file}.${header.name}`);
  for (const [index, app] of signed.entries()) await writeSignedPack(packs[index], app, signer, running);
  const md5s = new Map(signed.map(({ header }) => [header.name, header.md5]));
  await writeSignedPack(file, withCertificate(system, signer, md5s), signer, running, packs);
}

signing("a signed system verifies, and a patch keeps its payloads as they are", async () => {
  const { cwd, ...rest } = settings(STAND_IN);
  const signer = findSigner({ cwd, ...rest });
  const [old, next, patch] = ["old", "next", "patch"].map((name) => join(cwd, "out", name));
  await writeSignedSystem(old, VERSION_1, signer);
  await writeSignedSystem(next, VERSION_2, signer);
  expect(readFileSync(join(cwd, "sdk/bin/calls"), "utf8")).toBe(
    "0 --sign -y legato -d -t -p my key.pem\n".repeat(8),
  );
  expect(await verifyFile(next, { bases: [old] })).toEqual([]);

  const saving = await writePatch(old, next, patch);
  expect(saving).toMatchObject({ unchanged: ["sensor"], diagnostics: [{ code: "signed-sections" }] });
  expect((await applyUpdate(old, patch, join(cwd, "result"))).isIdentical).toBe(true);
});

signing("mksys -S writes a signed bundle beside the plain one", async () => {
  const { cwd, sdkRoot, key, certificate } = settings(STAND_IN);
  writeFiles(cwd, { "s.sdef": "apps: { a }", "a.adef": "bundles: { file: { s.sdef /notes } }" });
  const env = { PATH: `${sdkRoot}/bin:${cleanEnv.PATH}` };
  const { stderr, exitCode } = await runTool("mksys", ["s.sdef", "-S", "-K", key, "-P", certificate], {
    cwd,
    env,
  });
  expect(exitCode, stderr).toBe(0);
  const [plain, signed] = ["s.localhost.update", "s.localhost.signed.update"].map((name) => join(cwd, name));
  expect([await verifyFile(plain), await verifyFile(signed)]).toEqual([[], []]);
  expect((await runTool("mk", ["bundle", "list", signed])).stdout).toContain("IMA-signed");
});

signing("a signed binary package carries the certificate", async () => {
  const given = settings(STAND_IN);
  await writeSignedArchive(join(given.cwd, "a.app"), [dataEntry("a.adef", "")], findSigner(given), running);
  await extractArchive(join(given.cwd, "a.app"), join(given.cwd, "out"));
  expect(readdirSync(join(given.cwd, "out")).sort()).toEqual(["a.adef", "ima_pub.cert"]);
});

test("what is missing is named", () => {
  expect(() => findSigner(settings())).toThrow("ima-sign.sh is neither in");
  expect(() => findSigner({ ...settings(STAND_IN), key: "lost.pem" })).toThrow(
    "private key 'lost.pem' does not exist",
  );
});

signing("when the script fails, nothing is left", async () => {
  const given = settings("#!/bin/sh\necho no evmctl >&2; exit 3\n");
  const writing = writeSignedArchive(join(given.cwd, "out/a.app"), [], findSigner(given), running);
  expect(await outcome(writing)).toBe("signing-failed");
  await expect(writing).rejects.toMatchObject({ diagnostics: [{ notes: [{ message: "no evmctl" }] }] });
  expect(existsSync(join(given.cwd, "out")) && readdirSync(join(given.cwd, "out"))).toEqual([]);
});

signing("Ctrl-C stops a script that hangs", async () => {
  const { cwd, sdkRoot, key, certificate } = settings('#!/bin/sh\ntouch "$0.started"; sleep 1000\n');
  writeFiles(cwd, { "a.adef": "" });
  const env = { PATH: `${sdkRoot}/bin:${cleanEnv.PATH}` };
  const build = runTool("mkapp", ["a.adef", "-S", "-K", key, "-P", certificate], { cwd, env });
  await vi.waitUntil(() => existsSync(join(sdkRoot, "bin/ima-sign.sh.started")), { timeout: 60_000 });
  build.kill("SIGINT");
  expect((await build).failed).toBe(true);
  expect(existsSync(join(cwd, "a.localhost.signed.update"))).toBe(false);
});
