import { beforeAll, expect, test } from "vitest";
import { buildProgram, scenarioFolder, start } from "./support.ts";

let program: string[];
beforeAll(async () => {
  program = await buildProgram([scenarioFolder]);
});

async function logOf(env: Record<string, string>) {
  const { stderr } = await start([...program, "logAtEachLevel"], env);
  return String(stderr)
    .replace(/\[\d+\]/g, "[PID]")
    .replace(/\(\) \d+/g, "() LINE")
    .split("\n");
}

test("a log line says who logged what, and where", async () => {
  const place = "program[PID]/scenarios T=main | logging.c logAtEachLevel() LINE";
  expect(await logOf({})).toEqual([
    ` INFO | ${place} | info: No such file or directory`,
    `=ERR= | ${place} | error LE_NOT_FOUND`,
    `-WRN- | ${place} | ${"61 62 0a".padEnd(48)}: ab.`,
  ]);
});

test.for([
  [{ LE_LOG_LEVEL: "DEBUG" }, [" DBUG", " INFO", "=ERR=", "-WRN-"]],
  [{ LE_LOG_LEVEL: "ERROR", LE_LOG_TRACE: "other/x:scenarios/steps" }, ["=ERR=", "steps"]],
  [{ LE_LOG_LEVEL: "loud" }, ["-WRN-", " INFO", "=ERR=", "-WRN-"]],
] as const)("%o chooses the lines", async ([env, labels]) => {
  expect((await logOf(env)).map((line) => line.slice(0, 5))).toEqual(labels);
});

test("test results are TAP at any log level, and failures are the exit status", async () => {
  const { stdout, exitCode } = await start([...program, "reportMixedResults"], { LE_LOG_LEVEL: "EMERGENCY" });
  expect(String(stdout).split("\n")).toEqual([
    "ok 1 - 5 % 2 == 1",
    "not ok 2 - two lines, 2",
    "ok 3 - # skip",
    "ok 4 - later # TODO",
    "# note",
    "1..4",
  ]);
  expect(exitCode).toBe(1);
});

test("neither 256 failures nor a bail-out looks like success", async () => {
  expect(await start([...program, "fail256Times"])).toMatchObject({ exitCode: 255 });
  expect(await start([...program, "bailOut"])).toMatchObject({ exitCode: 1, stdout: "Bail out! no modem" });
});

test("a crash logs the stack and keeps its signal", async () => {
  const { stderr, signal } = await start([...program, "crash"]);
  expect(stderr).toMatch(/Crashed with SIGSEGV at:.*libComponent_scenarios\.so/s);
  expect(signal).toBe("SIGSEGV");
});

test("so does a crash inside free, in a thread with the least stack", async () => {
  const { stderr, signal } = await start([...program, "corruptTheHeapInASmallThread"]);
  expect(stderr).toMatch(/Crashed with SIGABRT at:.*libComponent_scenarios\.so/s);
  expect(signal).toBe("SIGABRT");
});

test("SIGTERM ends a program with success", async () => {
  const server = start([...program, "serve", "echo"]);
  await server.hasLogged("serving");
  server.kill("SIGTERM");
  expect(await server).toMatchObject({ exitCode: 0 });
});
