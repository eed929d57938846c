import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Connector, type JobProblem } from "../../src/device/avc/connector.ts";
import { type Job, Records } from "../../src/device/avc/records.ts";
import { Clock, MINUTE, SECOND } from "../../src/device/basics/clock.ts";
import { makeFolder } from "../support/project.ts";
import { app, packFile, systemPack, TestDevice } from "./support.ts";

const SYSTEM: Job = { kind: "system", size: 1234 };

/** A connector on a clock that stands still, with one app listening unless told otherwise. */
function bench({
  listens = true,
  folder = makeFolder(),
  problem = undefined as JobProblem | undefined,
} = {}) {
  const clock = new Clock(
    (cause) => expect.unreachable(String(cause)),
    () => 0,
  );
  const done: string[] = [];
  const connector = new Connector(clock, new Records(folder), {
    carryOut: async (job) => (done.push(job.kind) ? problem : undefined),
    reboot: async () => void done.push("reboot"),
    isInstalled: (name) => name === "old",
    hasClients: () => true,
    activityTimeout: () => 20 * SECOND,
    log: () => {},
  });
  const events: string[] = [];
  const listen = () => connector.listen(({ status }) => events.push(status));
  if (listens) listen();
  connector.powerOn();
  /** What was announced since the last call, once this much more time has passed; repeats are dropped. */
  const after = async (milliseconds = SECOND) => {
    await connector.work;
    await clock.advance(milliseconds, () => connector.work);
    return events
      .splice(0)
      .filter((status, index, all) => status !== all[index - 1])
      .join(" ");
  };
  const offer = (job: Job) => {
    connector.enqueue(job);
    connector.session.open("app");
    return after(0);
  };
  return { connector, done, listen, after, offer, folder };
}

test("a job waits for a session, then for each acceptance", async () => {
  const { connector, done, after } = bench();
  connector.enqueue(SYSTEM);
  expect(await after(60 * MINUTE)).toBe("");
  expect(connector.accept("download")).toBe(false);
  connector.session.open("app");
  expect(await after()).toBe("SESSION_STARTED DOWNLOAD_PENDING");
  expect(connector.accept("install")).toBe(false);
  connector.accept("download");
  expect(await after()).toBe("DOWNLOAD_IN_PROGRESS DOWNLOAD_COMPLETE INSTALL_PENDING");
  expect(done).toEqual([]);
  connector.accept("install");
  expect(await after(19 * SECOND)).toBe("INSTALL_IN_PROGRESS INSTALL_COMPLETE");
  expect(await after()).toBe("NO_UPDATE");
  expect(done).toEqual(["system"]);
});

test("an upgrade starts with the uninstall, which removes nothing", async () => {
  const { connector, done, after, offer } = bench();
  expect(await offer({ kind: "app", app: "old" })).toBe("SESSION_STARTED UNINSTALL_PENDING");
  connector.accept("uninstall");
  expect(await after()).toBe("DOWNLOAD_PENDING");
  expect(done).toEqual([]);
});

test.for([
  ["download", SYSTEM],
  ["uninstall", { kind: "uninstall", app: "old" }],
  ["reboot", { kind: "reboot" }],
] as const)(
  "a deferred %s is announced again when its time is up, and an ignored one later",
  async ([step, job]) => {
    const { connector, after, offer } = bench();
    const pending = `${step.toUpperCase()}_PENDING`;
    await offer(job);
    expect(connector.defer(step, 45)).toBe(true);
    expect([await after(45 * MINUTE - 1), await after(1), await after(30 * MINUTE)]).toEqual([
      "",
      pending,
      pending,
    ]);
  },
);

test("with no listener all is accepted, but blocks hold the install until the last is gone", async () => {
  const { connector, done, after, offer } = bench({ listens: false });
  const [first, second] = [connector.blocks.take(), connector.blocks.take()];
  await offer(SYSTEM);
  connector.enqueue({ kind: "reboot" });
  first();
  await after(60 * MINUTE);
  expect([connector.step, connector.phase, done]).toEqual(["install", "accepted", []]);
  second();
  await after();
  expect(done).toEqual(["system", "reboot"]);
});

test("nothing is accepted for an app that is still starting", async () => {
  const { connector, done, listen, after, offer } = bench({ listens: false });
  connector.expectApp();
  await offer({ kind: "reboot" });
  await after(5 * SECOND);
  listen();
  expect(await after(MINUTE)).toBe("REBOOT_PENDING");
  expect(done).toEqual([]);
});

test("a step that needs no agreement is not announced, even to an app that has just started", async () => {
  const { connector, done, listen, after, offer } = bench({ listens: false });
  connector.records.save({ agreements: { ...connector.records.content.agreements, reboot: false } });
  connector.expectApp();
  await offer({ kind: "reboot" });
  listen();
  expect(await after(MINUTE)).toBe("SESSION_STOPPED");
  expect(done).toEqual(["reboot"]);
});

test("stopping the session suspends a download, and accepting it again opens one", async () => {
  const { connector, after, offer } = bench();
  await offer(SYSTEM);
  connector.accept("download");
  connector.session.close();
  expect(await after()).toBe("DOWNLOAD_IN_PROGRESS SESSION_STOPPED DOWNLOAD_PENDING");
  connector.accept("download");
  expect(await after()).toBe("SESSION_STARTED DOWNLOAD_IN_PROGRESS DOWNLOAD_COMPLETE INSTALL_PENDING");
});

test("a failure leaves its code, and the queue goes on", async () => {
  const { connector, after, offer } = bench({ problem: { code: "BAD_PACKAGE", message: "no good" } });
  await offer({ kind: "uninstall", app: "old" });
  connector.enqueue({ kind: "reboot" });
  connector.accept("uninstall");
  expect(await after()).toBe("UNINSTALL_IN_PROGRESS UNINSTALL_FAILED REBOOT_PENDING");
  expect(connector.error).toBe("BAD_PACKAGE");
  expect(connector.records.content.outcomes).toMatchObject([{ error: "no good" }]);
});

test("the polling timer and a pending step outlive a reboot", async () => {
  const first = bench();
  first.connector.records.save({ pollingMinutes: 10 });
  const { after, offer, folder } = bench({ folder: first.folder });
  expect([await after(10 * MINUTE - 1), await after(MINUTE)]).toEqual([
    "",
    "SESSION_STARTED NO_UPDATE SESSION_STOPPED",
  ]);
  await offer(SYSTEM);
  expect(await bench({ folder }).after()).toBe("DOWNLOAD_PENDING");
});

test("the retry timers are tried in turn, skipping those that are off, and then no more", async () => {
  const { connector, after } = bench();
  connector.records.save({ isNetworkUp: false, retryMinutes: [1, 0, 5, 0, 0, 0, 0, 0] });
  connector.session.open("app");
  const waits = [0, MINUTE, 4 * MINUTE, MINUTE, 1000 * MINUTE];
  const heard = [];
  for (const wait of waits) heard.push(await after(wait));
  expect(heard).toEqual(["SESSION_FAILED", "SESSION_FAILED", "", "SESSION_FAILED", ""]);

  connector.session.open("app");
  connector.records.save({ isNetworkUp: true });
  expect(await after(MINUTE)).toBe("SESSION_FAILED SESSION_STARTED");
});

test("a session request goes to the app that controls sessions, if there is one", async () => {
  const { connector, after } = bench();
  connector.requestSession("acquire");
  expect(await after()).toBe("SESSION_STARTED");
  const requests: string[] = [];
  connector.sessionRequests.add((request) => requests.push(request));
  connector.requestSession("release");
  expect([requests, connector.session.isOpen]).toEqual([["release"], true]);
});

test("a stopped device keeps its queue, and works it off when it is woken", async () => {
  const device = new TestDevice();
  await device.install(await systemPack(app("old")));
  const file = await packFile(app("new"));
  await device.mk(["avc", "push", file]);
  await device.mk(["avc", "push", "-"], { input: readFileSync(await packFile(app("cut"))).subarray(0, -5) });
  await device.mk(["avc", "uninstall", "old"]);
  expect((await device.mk(["avc", "push", "-"], { input: "junk" })).exitCode).toBe(1);
  expect(await device.versions()).toEqual({ old: "1" });

  const { stdout } = await device.mk(["avc", "connect"]);
  expect(stdout).toMatch(
    /\[done\] install app 'new'\n\[failed\] install app 'cut': .*cut off.*\n\[done\] uninstall app 'old'$/,
  );
  expect(await device.versions()).toEqual({ new: "1" });
});
