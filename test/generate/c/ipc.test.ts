import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { makeFolder, runTool } from "../../support/project.ts";
import { lacks } from "../../support/tools.ts";

// Real programs on the built-in SDK, talking over real sockets.

const probe = join(import.meta.dirname, "probe");
const expected = readFileSync(join(probe, "expected.txt"), "utf8").trimEnd();
const STRICT = "-Wextra -Wshadow";
/** Spelt as in test/runtime, to share the compiled SDK. */
const CC = "gcc -fsanitize=address,undefined -fno-sanitize-recover=all";

async function buildPrograms(programs: Record<string, string[]>, flags: string[], env = {}) {
  const cwd = makeFolder();
  for (const [name, components] of Object.entries(programs)) {
    const paths = components.map((component) => join(probe, component));
    const build = await runTool("mkexe", ["-o", name, "-i", probe, ...flags, ...paths], { cwd, env });
    expect(build.exitCode, String(build.stderr)).toBe(0);
  }
  return cwd;
}

/** Starts programs in a private app folder, in which every client is bound to `service`. */
function newApp(programs: string, service = "probe", launcher: string[] = []) {
  const folder = makeFolder();
  mkdirSync(join(folder, "clients"));
  mkdirSync(join(folder, "servers"));
  for (const client of ["probe", "remote"])
    symlinkSync(`../servers/${service}`, join(folder, "clients", client));
  return (program: string, args: string[] = [], env = {}) => {
    const [command, ...rest] = [...launcher, join(programs, program), ...args];
    const child = execa(command, rest, {
      reject: false,
      stdin: "ignore",
      env: { LE_IPC_DIR: folder, LD_LIBRARY_PATH: programs, ASAN_OPTIONS: "detect_leaks=0", ...env },
    });
    onTestFinished(() => void child.kill("SIGKILL"));
    return child;
  };
}

describe("under the sanitizers", () => {
  let programs: string;
  beforeAll(async () => {
    const names = [
      "server",
      "async",
      "client",
      "scenarios",
      "hostile",
      "remover",
      "packed-client",
      "packed-server",
      "records",
      "outputs",
    ];
    const alone = names.map((name) => [name, [name]]);
    const all = { ...Object.fromEntries(alone), together: ["client", "direct"] };
    // Without any optimisation, the codecs of structs would leave their short strings to the marshaller.
    programs = await buildPrograms(all, ["-C", `${STRICT} -Og`], { CC });
  });

  test.for([
    ["server", "probe"],
    ["async", "later"],
  ])("every kind of value reaches the %s and comes back", async ([server, service]) => {
    const start = newApp(programs, service);
    start(server);
    expect(await start("client")).toMatchObject({ stdout: expected, exitCode: 0 });
  });

  test.for([
    ["packed-client", "server"],
    ["client", "packed-server"],
  ])(
    "a %s and a %s understand each other, though their flags lay data out differently",
    async ([client, server]) => {
      const start = newApp(programs);
      start(server);
      expect(await start(client)).toMatchObject({ stdout: expected, exitCode: 0 });
    },
  );

  test("any component, on any thread, may remove a handler that another has added", async () => {
    const start = newApp(programs);
    start("server");
    expect(await start("remover")).toMatchObject({ stdout: "passed on 0x3\nleft 1\nheard 1", exitCode: 0 });
  });

  test("a [direct] server is called without being advertised", async () => {
    expect(await newApp(programs)("together")).toMatchObject({ stdout: expected, exitCode: 0 });
  });

  test("structs of every kind of member come back, in a call too large for the stack", async () => {
    expect(await newApp(programs)("records", ["echo"])).toMatchObject({ stdout: "3 equal", exitCode: 0 });
  });

  test.for([
    ["code", "is longer than its bound"],
    ["note", "is longer than its bound"],
    ["flags", "is longer than its bound"],
    ["token", "gives an invalid reference"],
  ])("a wrong %s in a struct is fatal, and is named", async ([member, problem]) => {
    const { failed, stderr } = await newApp(programs)("records", [member]);
    expect(failed).toBe(true);
    expect(stderr).toContain(`remote_Echo: ${member} ${problem}`);
    expect(stderr).not.toContain("Sanitizer");
  });

  test("any subset of outputs may be wanted, and one that the server leaves alone is zero", async () => {
    expect(await newApp(programs)("outputs")).toMatchObject({ stdout: "128 right", exitCode: 0 });
  });

  test("TryConnect does not wait for a server", async () => {
    expect((await newApp(programs)("scenarios", ["try"])).stdout).toBe("LE_UNAVAILABLE");
  });

  test.for([
    ["threads", "joined"],
    ["event-from-thread", "heard 3"],
    ["late-calls", "once 0\nend 0"],
    ["left-behind", "removed"],
    ["dropped", "lost\nback 1"],
    ["unset-file", "file -1"],
  ])("%s", async ([scenario, stdout]) => {
    const start = newApp(programs);
    start("server");
    expect(await start("scenarios", [scenario])).toMatchObject({ stdout, exitCode: 0 });
  });

  test.for([
    [
      "counted",
      "probe_Reverse: the call comes from a thread that has not called ConnectService",
      "still connected",
    ],
    ["lost", "the server of 'probe' has closed the connection", "lost"],
    ["long-string", "probe_Reverse: name is longer than its bound"],
    ["null-string", "probe_Reverse: name is NULL"],
    ["long-array", "probe_Reverse: numbers is longer than its bound"],
    ["null-array", "probe_Reverse: numbers is NULL"],
    ["small-buffer", "probe_Reverse: reversed from the server is not valid, or is too long for the buffer"],
    ["pointer", "probe_Scalars: k gives an invalid reference"],
    ["unknown-handler", "probe_RemoveBeatHandler: the call names a handler that was never added"],
  ])("%s is fatal, and says why", async ([scenario, message, stdout = ""]) => {
    const start = newApp(programs);
    start("server");
    const result = await start("scenarios", [scenario]);
    expect(result).toMatchObject({ failed: true, stdout, stderr: expect.stringContaining(message) });
    expect(result.stderr).not.toContain("Sanitizer");
  });

  /** Both outcomes must be common, or the nonsense is not reaching the decoder's depths. */
  function expectBothOutcomes({ stdout, stderr, exitCode }) {
    expect(exitCode, stderr.slice(-3000)).toBe(0);
    for (const count of stdout.split(" ")) expect(Number(count)).toBeGreaterThan(400);
  }

  test.for([
    ["server", "probe"],
    ["async", "later"],
  ])("the %s survives nonsense, and leaks nothing", async ([name, service]) => {
    const start = newApp(programs, service);
    const server = start(name, [], { ASAN_OPTIONS: "detect_leaks=1" });
    const stopped = server.then(({ stderr }) => Promise.reject(new Error(String(stderr).slice(-3000))));
    stopped.catch(() => {});
    expectBothOutcomes(await Promise.race([start("hostile", ["requests"]), stopped]));
    expect((await start("client")).stdout).toBe(expected);
    await start("scenarios", ["lost"]);
    expect(await server).toMatchObject({ exitCode: 0, stderr: expect.not.stringContaining("Sanitizer") });
  });

  test("a client refuses nonsense without writing past a buffer", async () => {
    expectBothOutcomes(await newApp(programs)("hostile", ["responses"]));
  });
});

test.skipIf(lacks("arm-linux-gnueabihf-gcc", "qemu-arm"))(
  "every kind of value survives on 32-bit ARM",
  async () => {
    const toolchain = { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" };
    const flags = ["-t", "wp85", "-C", `${STRICT} -O2 -std=gnu89`];
    const programs = await buildPrograms({ server: ["server"], client: ["client"] }, flags, toolchain);
    const start = newApp(programs, "probe", ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"]);
    start("server");
    expect(await start("client")).toMatchObject({ stdout: expected, exitCode: 0 });
  },
);
