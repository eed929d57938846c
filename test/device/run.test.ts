import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { makeFolder, runTool, writeFiles } from "../support/project.ts";
import { eventually, isAlive, TestDevice } from "./support.ts";

const source = (body: string) => `#include "legato.h"\n#include "interfaces.h"\n${body}\n`;
const adef = (name: string, more = "") => {
  return `executables: { ${name} = ( ${name} ) }\nprocesses: { run: { ( ${name} ) } }\n${more}`;
};
const serverSource = (answer: number | string) =>
  source(`int32_t sum_Get(void) { return ${answer}; }\nCOMPONENT_INIT {}`);

function project(client: string, serverSettings = "") {
  return makeFolder({
    "system.sdef":
      "apps: { client other { preloaded: anyVersion } server }\nbindings: { client.sum -> server.sum }",
    "sum.api": "FUNCTION int32 Get();",
    "server.adef": adef("server", `extern: { server.server.sum }\n${serverSettings}`),
    "server/Component.cdef": "sources: { main.c }\nprovides: { api: { sum.api } }",
    "server/main.c": serverSource(1),
    "client.adef": adef("client", "extern: { client.client.sum }"),
    "client/Component.cdef": "sources: { main.c }\nrequires: { api: { sum.api } }",
    "client/main.c": source(`COMPONENT_INIT { ${client} }`),
    "other.adef": adef("other"),
    "other/Component.cdef": "sources: { main.c }",
    "other/main.c": source("COMPONENT_INIT {}"),
  });
}

function run(cwd: string, ...flags: string[]) {
  const running = runTool("mk", ["run", "system.sdef", ...flags], { cwd, all: true });
  onTestFinished(async () => {
    running.kill();
    await running;
  });
  let output = "";
  running.all?.on("data", (text) => {
    output += text;
  });
  const shows = (text: string) => eventually(() => expect(output).toContain(text));
  return { running, shows, device: new TestDevice(join(cwd, "_build_system/localhost-run/device")) };
}

const REPORTER = 'LE_INFO("got %d", sum_Get());';

test("--watch restarts a changed app and its clients, bears a broken edit, and ends at Ctrl-C", async () => {
  const cwd = project(REPORTER);
  const { running, shows, device } = run(cwd, "--watch");
  const pids = async () =>
    (await device.ask("status")).apps.map(({ processes }) => processes[0]?.pid as number);
  await shows("got 1");
  const first = await pids();

  writeFiles(cwd, { "server/main.c": serverSource("oops") });
  await shows("the build failed");
  expect(first.map(isAlive)).toEqual([true, true, true]);
  writeFiles(cwd, { "server/main.c": serverSource(2) });
  await shows("got 2");
  expect(first.map(isAlive)).toEqual([false, true, false]);

  const last = await pids();
  running.kill("SIGINT");
  expect((await running).exitCode).toBe(0);
  expect(last.filter(isAlive)).toEqual([]);
});

test("a client that waits is named at once, with what it waits for", async () => {
  const { shows, device } = run(project(REPORTER, "start: manual"));
  await shows("client/client waits on 'sum' for server.sum: app 'server' is not running");
  expect((await device.app("client"))?.waiting).toMatchObject([{ client: "sum", server: "server.sum" }]);
  await device.ask("controlApp", "start", "server");
  await shows("got 1");
  expect((await device.app("client"))?.waiting).toEqual([]);

  await device.ask("setConfig", "/apps/client/bindings/sum", null);
  await device.ask("controlApp", "restart", "client");
  await shows("client/client waits on 'sum': it is not bound");
});

describe("--test", () => {
  test.for([
    ["passes while servers run on", "LE_TEST_PLAN(1); LE_TEST(sum_Get() == 1); LE_TEST_EXIT;", []],
    ["fails with a test", 'LE_TEST_PLAN(1); LE_TEST_OK(false, "sums"); LE_TEST_EXIT;', ["not ok 1 - sums"]],
    ["fails with a broken plan", "LE_TEST_PLAN(2); LE_TEST(true); exit(0);", ["it ran 1 of 2 planned tests"]],
    ["fails with a crash", "LE_TEST_PLAN(1); LE_TEST(true); raise(SIGKILL);", ["it was killed by SIGKILL"]],
  ] as const)("%s", async ([, client, problems]) => {
    const { exitCode, stdout } = await run(project(client), "--test", "--json").running;
    expect(JSON.parse(String(stdout)).problems).toEqual(
      problems.map((problem) => `client/client: ${problem}`),
    );
    expect(exitCode).toBe(problems.length);
  });

  test("fails with a crash before the plan, even if the process is restarted", async () => {
    const cwd = project("raise(SIGKILL); LE_TEST_PLAN(1);");
    writeFiles(cwd, {
      "client.adef": adef("client", "extern: { client.client.sum }").replace(
        "( client ) } }",
        "( client ) } faultAction: restart }",
      ),
    });
    const { stdout } = await run(cwd, "--test", "--json").running;
    expect(JSON.parse(String(stdout)).problems).toEqual(["client/client: it was killed by SIGKILL"]);
  });

  test("fails when its time is up", async () => {
    const { exitCode, stdout } = await run(project("LE_TEST_PLAN(1);"), "--test", "--timeout", "0.2s")
      .running;
    expect(stdout).toMatch(/had not ended after 0.2 s.*FAILED$/s);
    expect(exitCode).toBe(1);
  });
});
