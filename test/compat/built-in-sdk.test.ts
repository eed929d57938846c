// Legato's own tests, unchanged, on the built-in SDK. LEGATO_ROOT only says where their sources are.

import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { bind, buildProgram, start } from "../runtime/support.ts";
import { legatoRoot, makeFolder } from "../support/project.ts";

const tests = join(legatoRoot ?? "", "framework/test");

function build(component: string, ...flags: string[]) {
  // The IPC tests count on char being unsigned, as it is on a module.
  const common = ["-i", join(tests, "ipc/interfaces"), "--cflags=-funsigned-char"];
  return buildProgram([...common, ...flags, join(tests, component)]);
}

async function expectToPass(running: ReturnType<typeof start>) {
  const { exitCode, stdout, stderr } = await running;
  expect(String(stdout).match(/^(not ok|Bail out).*/gm)).toBeNull();
  expect(exitCode, String(stderr).slice(-2000)).toBe(0);
  expect(String(stdout).slice(0, 10_000)).toMatch(/^ok 1 /m);
}

describe.skipIf(!legatoRoot)("Legato's tests on the built-in SDK", () => {
  test.for([
    "crc/crcComponent",
    "eventLoop/eventLoopComponent",
    "hashMap/hashMapComponent",
    "hex/hexComponent",
    "issues/LE-11195",
    "lists/listComponent",
    "memPool/memComponent",
    "messaging/messagingLocalComponent2",
    "messaging/messagingUnixComponent2",
    "semaphore/semComponent",
  ])("%s", async (component) => {
    await expectToPass(start(await build(component)));
  });

  // These take two minutes. One has tight time limits and the other is statistical, so they can fail by chance.
  test.skipIf(!process.env.MK_TEST_SLOW).for(["timer/timerComponent", "rand/randComponent"])(
    "%s",
    async (component) => {
      await expectToPass(start(await build(component)));
    },
  );

  test.for([
    ["fd/fdComponent", "/tmp/fifoTestDevice"],
    ["fdMonitor/fdMonitorFifoComponent", "/tmp/fifoMonitorTestDevice"],
  ] as const)("%s", async ([component, fifo]) => {
    onTestFinished(() => rmSync(fifo, { force: true }));
    await expectToPass(start(await build(component)));
  });

  test("fdMonitor over a socket", async () => {
    const client = await build("fdMonitor/fdMonitorClientComponent");
    const server = start(await build("fdMonitor/fdMonitorServerComponent"));
    await server.hasLogged("Monitoring socket");
    start(client);
    await expectToPass(server);
  });

  test("thread, with its own switch to skip a look into liblegato's private pool", async () => {
    await expectToPass(start(await build("thread/threadComponent", "--cflags=-DDUT_TARGET_gill=1")));
  });

  test("clock, up to where it hands NULL to the C library", async () => {
    const { stdout } = await start(await build("clock/clockComponent"));
    expect(stdout).not.toContain("not ok");
    expect(stdout).toContain("\nok 56 ");
  });

  test("log", async () => {
    const { exitCode, stderr } = await start(await build("log/logComponent"));
    expect(String(stderr).match(/frame \d msg/g)).toHaveLength(6 + 5 + 4 + 3 + 2 + 1);
    expect(exitCode).toBe(0);
  });

  test("multi-app", async () => {
    const { exitCode, stdout, stderr } = await start([...(await build("multi-app/helloComponent")), "World"]);
    expect(`${stdout}${stderr}`).toContain("Hello, World!");
    expect(exitCode).toBe(0);
  });

  test("issues/LE-2322, which must die when it uses a thread that it has cleaned up", async () => {
    const { failed, stdout } = await start(await build("issues/LE-2322"));
    expect(stdout).not.toMatch(/not ok|Bail out/);
    expect(failed).toBe(true);
  });

  test("ipc/OptionalClient", async () => {
    const program = await build("ipc/OptionalClient");
    await expectToPass(start(program));
    await expectToPass(start(program, { LE_IPC_DIR: makeFolder() }));
  });

  /** The client makes its server exit, and counts on the supervisor to start it again. */
  function keepRunning(program: string[], env: Record<string, string>) {
    const running = start(program, env);
    let isOver = false;
    onTestFinished(() => {
      isOver = true;
    });
    running.then(() => isOver || keepRunning(program, env));
  }

  test.for(["ipc/CServer", "ipc/CAsyncServer"])("ipc/CClient with %s", async (server) => {
    const client = await build("ipc/CClient");
    const env = { TMPDIR: makeFolder() };
    keepRunning(await build(server), env);
    await expectToPass(start(client, env));
  });

  test("ipc/CClient through ipc/CRelay", async () => {
    const client = await build("ipc/CClient");
    const env = { LE_IPC_DIR: makeFolder() };
    bind(env.LE_IPC_DIR, "ipcTest", "../servers/ipcServer");
    bind(env.LE_IPC_DIR, "ipcClient", "../servers/ipcTest");
    keepRunning(await build("ipc/CServer"), env);
    keepRunning(await build("ipc/CRelay"), env);
    await expectToPass(start(client, env));
  });
});
