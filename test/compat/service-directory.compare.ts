import { join } from "node:path";
import { describe, expect, test } from "vitest";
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

/**
 * Runs in namespaces of its own, with an empty /tmp, so that the service directory meets nothing of this
 * machine's and every process ends with the client. Servers start again when they exit, as on a device.
 */
const SCRIPT = `
  set -e
  mount -t tmpfs none /tmp
  mkdir -p "$SCRATCH"
  mount --no-canonicalize --bind . "$SCRATCH"
  cd "$LEGATO_ROOT/build/localhost/framework/bin"
  ./serviceDirectory </dev/null >/dev/null 2>&1 &
  until ./sdir list >/dev/null 2>&1; do kill -0 $!; sleep 0.1; done
  for binding in $BINDINGS; do ./sdir bind "<root>.\${binding%=*}" "<root>.\${binding#*=}"; done
  while [ $# -gt 1 ]; do
    (while :; do "$1" || :; done >/dev/null 2>&1) &
    shift
  done
  timeout 300 "$1" $CLIENT_FLAG`;

async function resultsOf(programs: string[], bindings: Record<string, string>, flag: string) {
  const scratch = process.env.MK_TEST_SCRATCH as string;
  const namespaces = ["--map-root-user", "--mount", "--net", "--pid", "--fork", "--kill-child"];
  const variables = {
    SCRATCH: scratch,
    CLIENT_FLAG: flag,
    BINDINGS: Object.entries(bindings)
      .map((pair) => pair.join("="))
      .join(" "),
  };
  const args = [...namespaces, "sh", "-c", SCRIPT, "sh", ...programs];
  const { exitCode, all } = await runWith("ours", "unshare", args, scratch, variables);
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
