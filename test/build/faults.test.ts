import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, expect, test, vi } from "vitest";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { makeFolder, runTool, runToolWithin, writeFiles } from "../support/project.ts";
import { buildIn, digestOf, SMALL_APP, writeScript } from "./support.ts";

const BUNDLE = "small.localhost.update";
const COMMAND = ["mkapp", "small.adef"];
const PATIENCE = { timeout: 120_000, interval: 20 };

/** gcc, but on the user's source it first does what the file `mischief` in the current folder says. */
const env = {
  ...(await prebuiltLegato()),
  CC: writeScript(
    makeFolder(),
    "cc",
    'case "$*" in *part.c*) [ -e mischief ] && . ./mischief ;; esac\nexec gcc "$@"',
  ),
};

beforeAll(() => buildIn(makeFolder(SMALL_APP), COMMAND, env));

/** A built app whose source has since been given a text that no cache has seen. */
async function editedApp(mischief?: string) {
  const folder = makeFolder(SMALL_APP);
  await buildIn(folder, COMMAND, env);
  const before = digestOf(folder, BUNDLE);
  writeFiles(folder, {
    "part/part.c": SMALL_APP["part/part.c"].replace("first", folder),
    ...(mischief && { mischief }),
  });
  return { folder, before };
}

async function expectRecovery(folder: string, text = folder) {
  rmSync(join(folder, "mischief"), { force: true });
  const { exitCode, stderr } = await buildIn(folder, COMMAND, env);
  expect(exitCode, stderr).toBe(0);
  const { stdout } = await execa(
    join(folder, "_build_small/localhost/app/small/staging/read-only/bin/small"),
  );
  expect(stdout).toBe(text);
  expect(readdirSync(folder, { recursive: true }).filter((path) => /draft/.test(String(path)))).toEqual([]);
}

/** A process that has ended may linger as a zombie, where nothing reaps orphans. */
function isRunning(pid: number) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, "latin1"));
  } catch {
    return false;
  }
}

async function hangingPid(folder: string) {
  return vi.waitUntil(
    () => existsSync(join(folder, "pid")) && Number(readFileSync(join(folder, "pid"), "utf8")),
    PATIENCE,
  );
}

const HANG = "trap '' TERM; sleep 600 & echo $! > pid; wait";

test.for(["SIGINT", "SIGKILL"] as const)("%s during a hanging compile spoils nothing", async (signal) => {
  const { folder, before } = await editedApp(HANG);
  const running = runTool("mkapp", ["small.adef"], { cwd: folder, env });
  const pid = await hangingPid(folder);
  running.kill(signal);
  expect((await running).signal).toBe(signal);
  if (signal === "SIGINT") await vi.waitUntil(() => !isRunning(pid), PATIENCE);
  expect(digestOf(folder, BUNDLE)).toBe(before);
  await expectRecovery(folder);
  if (signal === "SIGKILL") process.kill(pid, "SIGKILL");
});

test("a compiler that dies fails the build each time, with all that it said", async () => {
  const { folder, before } = await editedApp("echo last words >&2; kill -SEGV $$");
  for (let attempt = 0; attempt < 2; attempt++) {
    const { exitCode, stderr } = await buildIn(folder, COMMAND, env);
    expect(exitCode).toBe(1);
    expect(stderr).toMatch(/last words\nerror: Compiling part\/part.c failed: .* was killed by SIGSEGV/);
  }
  expect(digestOf(folder, BUNDLE)).toBe(before);
  await expectRecovery(folder);
});

test("an edit just after the compiler has read the file is built next time", async () => {
  const { folder } = await editedApp(`gcc "$@"; sed -i 's/puts([^)]*)/puts("late")/' part/part.c; exit`);
  await buildIn(folder, COMMAND, env);
  await expectRecovery(folder, "late");
});

test("a second build in the folder waits for the first, whose closed output does not stop it", async () => {
  const { folder } = await editedApp("echo $$ > pid; while [ -e mischief ]; do sleep 0.05; done");
  const first = runTool("mkapp", ["small.adef"], { cwd: folder, env });
  await hangingPid(folder);
  first.stdout.destroy();
  first.stderr.destroy();
  const second = runTool("mkapp", ["small.adef"], { cwd: folder, env });
  second.stderr.on("data", (text) => /waiting for another/.test(text) && rmSync(join(folder, "mischief")));
  expect(await second).toMatchObject({ exitCode: 0, stdout: `${BUNDLE} is up to date` });
  expect((await first).exitCode).toBe(0);
  await expectRecovery(folder);
});

test("with no room to write, the build fails clearly and the bundle stays", async () => {
  const { folder, before } = await editedApp();
  const { exitCode, stderr } = await runToolWithin("-f 16", "mkapp", ["small.adef"], { cwd: folder, env });
  expect({ exitCode, stderr }).toEqual({
    exitCode: 1,
    stderr: expect.not.stringContaining("internal-error"),
  });
  expect(digestOf(folder, BUNDLE)).toBe(before);
  await expectRecovery(folder);
});

test("a folder that cannot be made is named, and a cache that cannot be written only gets a note", async () => {
  const folder = makeFolder({ "data.adef": "", blocked: "" });
  const blocked = await runTool("mkapp", ["data.adef", "-o", "blocked/out"], { cwd: folder });
  expect(blocked).toMatchObject({
    exitCode: 1,
    stderr: expect.stringMatching(/blocked\/out.*not a directory/),
  });
  const uncached = await buildIn(folder, ["mkapp", "data.adef", "-a", "1"], {
    MK_CACHE_DIR: "blocked/cache",
  });
  expect(uncached).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("cannot be written") });
});
