import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { unshareArguments } from "./private-directory.js";
import { build, LENIENT, MAKERS, type Maker, root, runWith } from "./tools.ts";

const folder = join(root, "framework/test/ipc");

/** The programs of each app of Legato's IPC tests. The last one is the client, which reports. */
const APPS = {
  test_IpcC2C: {
    programs: ["server", "client"],
    bindings: { "client.CClient.ipcTest": "server.CServer.ipcTest" },
  },
  test_IpcC2CAsync: {
    programs: ["server", "client"],
    bindings: { "client.CClient.ipcTest": "server.CAsyncServer.ipcTest" },
  },
  test_IpcCRelay: {
    programs: ["server", "relay", "client"],
    bindings: {
      "client.CClient.ipcTest": "relay.CRelay.ipcServer",
      "relay.CRelay.ipcClient": "server.CServer.ipcTest",
    },
  },
  test_Optional1: { programs: ["client"], bindings: { "client.OptionalClient.ipcTest": "ipcTest" } },
  test_Optional2: { programs: ["client"], bindings: {} },
};

async function resultsOf(programs: string[], bindings: Record<string, string>, flag: string) {
  const scratch = process.env.MK_TEST_SCRATCH as string;
  const { exitCode, all } = await runWith(
    "ours",
    "unshare",
    unshareArguments(programs, bindings, flag),
    scratch,
  );
  const verdicts = all.match(/(?<=TAP \| )(?:not )?ok \d+.*/g) ?? [];
  expect(verdicts.length, all).toBeGreaterThan(0);
  return { exitCode, verdicts };
}

const outcomes = (verdicts: string[]) => verdicts.map((verdict) => verdict.startsWith("ok"));

describe("through the real service directory, each mix of programs gives the original's results", () => {
  test.for(Object.entries(APPS))("%s", async ([app, { programs, bindings }]) => {
    const flags = [...LENIENT, "-i", "interfaces"];
    const workDirs = {
      original: (await build("original", `${app}.adef`, flags, folder)).workDir,
      ours: (await build("ours", `${app}.adef`, flags, folder)).workDir,
    };
    const run = (makers: Maker[], flag = "") => {
      const paths = programs.map((name, at) =>
        join(workDirs[makers[at]], "app", app, "staging/read-only/bin", name),
      );
      return resultsOf(paths, bindings, flag);
    };
    const [allOriginal, ...others] = programs.reduce<Maker[][]>(
      (mixes) => mixes.flatMap((mix) => MAKERS.map((maker) => [...mix, maker])),
      [[]],
    );
    // The original's client does not survive the case in which its server exits, so that is tried apart.
    const expected = await run(allOriginal, "--skip-exit");
    for (const mix of others) expect(await run(mix, "--skip-exit"), mix.join(" ")).toEqual(expected);
    for (const mix of others.filter((makers) => makers.at(-1) === "ours")) {
      const { exitCode, verdicts } = await run(mix);
      expect(exitCode).toBe(expected.exitCode);
      expect(outcomes(verdicts)).toEqual(outcomes(expected.verdicts));
    }
  });
});
