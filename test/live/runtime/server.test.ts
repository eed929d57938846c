import { readlinkSync } from "node:fs";
import { execaSync } from "execa";
import { beforeAll, describe, expect, test } from "vitest";
import { bind } from "../../runtime/support.ts";
import { makeFolder } from "../../support/project.ts";
import { buildVersions, converseWith, settingsOr } from "./support.ts";

/** Each needs a build of its own. */
const PATCH_COUNT = Number(process.env.MK_LIVE_PATCHES ?? 2);
const TIME_LIMIT = 180_000 + PATCH_COUNT * 20_000;

/** As in a sandbox. The built-in SDK needs /proc to connect, so it goes away later. */
const IN_NAMESPACE = ["unshare", "--mount"];
const hideProc = (pid: number) => [
  "--mount",
  "--target",
  String(pid),
  "mount",
  "-t",
  "tmpfs",
  "none",
  "/proc",
];
const canHideProc = !execaSync("unshare", ["--mount", "nsenter", "--version"], { reject: false }).failed;

for (const setting of settingsOr("x86")) {
  describe.skipIf(setting.isMissing)(`a server under calls from four threads, on ${setting.name}`, () => {
    let program: string;
    let patches: Buffer[];
    beforeAll(async () => {
      const versions = await buildVersions("server/clients", PATCH_COUNT + 1, setting);
      program = versions.program;
      patches = Object.values(versions.to);
    }, TIME_LIMIT);

    async function startServer(prefix: readonly string[]) {
      const folder = makeFolder();
      bind(folder, "remote", "../servers/tally");
      const server = await converseWith([...prefix, program], { LE_IPC_DIR: folder });
      const allCall = (version: number) =>
        expect
          .poll(() => server.say("report"), { timeout: 15_000, interval: 2 })
          .toContain(`version ${version},`);
      await allCall(1);
      return { ...server, allCall };
    }

    test("takes one patch after another, and no call is lost or wrong", {
      timeout: TIME_LIMIT,
    }, async ({ annotate }) => {
      const server = await startServer(setting.emulator);
      const pauses: number[] = [];
      for (const [index, patch] of patches.entries()) {
        const status = await server.must({ verb: "apply", patch, lazy: index % 2 === 0 });
        expect(status.version).toBe(index + 2);
        pauses.push(status.pauseMicroseconds);
        await server.allCall(status.version);
      }
      await annotate(`${await server.say("report")}; pauses in microseconds: ${pauses.join(" ")}`);
      await server.finish();
    });

    test.skipIf(!canHideProc || setting.name !== "x86-64")("moves a variable without /proc", async () => {
      const server = await startServer(IN_NAMESPACE);
      expect(readlinkSync(`/proc/${server.pid}/ns/mnt`)).not.toBe(readlinkSync("/proc/self/ns/mnt"));
      execaSync("nsenter", hideProc(server.pid));
      await server.must({ verb: "apply", patch: patches[0] });
      expect((await server.must({ verb: "apply", patch: patches[1] })).patches[1].moved).toBe(1);
      await server.allCall(3);
      await server.finish();
    });
  });
}
