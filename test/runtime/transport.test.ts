import { randomBytes } from "node:crypto";
import { on, once } from "node:events";
import { chmodSync, closeSync, mkdirSync, openSync, readdirSync } from "node:fs";
import { connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import * as wire from "./frames.ts";
import { bind, buildScenarios, compilers, start } from "./support.ts";

const { ECHO_SIZE, HELLO, MESSAGE, REQUEST, RESPONSE, STREAM, frame, hangUpOf, hello, readFrame, words } =
  wire;

let program: string[];
beforeAll(async () => {
  program = await buildScenarios(compilers.checked);
});

async function serve(name: string, env: Record<string, string>, ...flags: string[]) {
  const server = start([...program, "serve", name, ...flags], env);
  await server.hasLogged("serving");
  return { server };
}

describe("finding the server", () => {
  test("only what is bound connects", async () => {
    const env = { LE_IPC_DIR: makeFolder() };
    const tryToConnect = async () => (await start([...program, "tryToConnect", "echo"], env)).stderr;
    const { server } = await serve("echo", env);
    expect(await tryToConnect()).toContain("result LE_NOT_PERMITTED");
    bind(env.LE_IPC_DIR, "echo", "../servers/echo");
    expect(await tryToConnect()).toContain("result LE_OK");
    server.kill("SIGKILL");
    await server;
    expect(await tryToConnect()).toContain("result LE_UNAVAILABLE");
    await serve("echo", env);
    expect(await tryToConnect()).toContain("result LE_OK");
  });

  test("a client says what it waits for, and paths may be longer than a socket address", async () => {
    const [clientApp, serverApp] = [makeFolder(), join(makeFolder(), "long ".repeat(30))];
    const [clientName, serverName] = ["c".repeat(127), "s".repeat(127)];
    const client = start([...program, "call", clientName], { LE_IPC_DIR: clientApp, LE_LOG_LEVEL: "INFO" });
    await client.hasLogged(`Waiting for a binding of '${clientName}'.`);
    bind(clientApp, clientName, join(serverApp, "servers", serverName));
    await client.hasLogged(`Waiting for the server of '${clientName}'.`);
    await serve(serverName, { LE_IPC_DIR: serverApp });
    const { stderr } = await client;
    expect(stderr).toContain("response: echo this");
    expect(String(stderr).match(/Waiting/g)).toHaveLength(2);
  });

  test("programs run by hand meet by interface name", async () => {
    const env = { TMPDIR: makeFolder() };
    await serve("server.main.printer", env);
    expect((await start([...program, "call", "client.main.printer"], env)).stderr).toContain(
      "response: echo",
    );
    expect((await start([...program, "tryToConnect", "scanner"], env)).stderr).toContain("LE_UNAVAILABLE");
  });

  test("their folder is refused if others can write to it", async () => {
    const env = { TMPDIR: makeFolder() };
    const folder = join(env.TMPDIR, `mktools-ipc-${process.getuid?.()}`);
    mkdirSync(folder);
    chmodSync(folder, 0o777);
    expect((await start([...program, "call", "echo"], env)).stderr).toContain(
      "is not a folder of yours alone",
    );
  });

  test.skipIf(lacks(compilers.arm, "qemu-arm"))("32-bit ARM and the host serve each other", async () => {
    const arm = await buildScenarios(compilers.arm);
    const env = { LE_IPC_DIR: join(makeFolder(), "long ".repeat(30)) };
    for (const [name, server, client] of [["a", arm, program] as const, ["b", program, arm] as const]) {
      bind(env.LE_IPC_DIR, name, `../servers/${name}`);
      start([...server, "serve", name], env);
      expect((await start([...client, "call", name], env)).stderr).toContain("response: echo this");
    }
  });
});

describe("a server with faulty clients", () => {
  async function setUp(...flags: string[]) {
    const folder = makeFolder();
    const { server } = await serve("echo", { LE_IPC_DIR: folder }, ...flags);
    const dial = (...bytes: Uint8Array[]) => {
      const socket = connect(join(folder, "servers/echo")).on("error", () => {});
      socket.write(Buffer.concat(bytes));
      onTestFinished(() => void socket.destroy());
      return socket;
    };
    const expectToServe = async () => {
      const socket = dial(hello(), frame(REQUEST, 7, "echo"));
      expect((await readFrame(socket)).type).toBe(HELLO);
      const { type, transaction, body } = await readFrame(socket);
      expect([type, transaction, String(body).replace(/\0+$/, "")]).toEqual([RESPONSE, 7, "echo"]);
      await hangUpOf(socket.end());
    };
    /** A clean exit also shows that nothing has leaked. */
    const expectCleanExit = async () => {
      server.kill("SIGTERM");
      const { exitCode, stderr } = await server;
      expect(exitCode, String(stderr)).toBe(0);
    };
    return { server, dial, expectToServe, expectCleanExit };
  }

  test.for(
    Object.entries({
      "no hello": [frame(REQUEST, 1, "echo")],
      "a short hello": [frame(HELLO, 0, words(1))],
      "a long hello": [hello({ id: "x".repeat(128) })],
      "another version": [hello({ version: 2 })],
      "another protocol": [hello({ id: "echoes" })],
      "another size": [hello({ size: ECHO_SIZE - 1 })],
      "a second hello": [hello(), hello()],
      "a body past the maximum": [hello(), frame(REQUEST, 1, Buffer.alloc(ECHO_SIZE + 1))],
      "a length of 4 GB": [hello(), words(REQUEST, 1, 0, 0xffffffff)],
      "a request without a transaction": [hello(), frame(REQUEST, 0, "echo")],
      "a message with one": [hello(), frame(MESSAGE, 1, "echo")],
      "a response": [hello(), frame(RESPONSE, 1, "echo")],
      "a ticket": [hello(), frame(REQUEST, 1, "echo", 5)],
    }),
  )("hangs up on %s, and carries on", async ([, frames]) => {
    const { dial, expectToServe, expectCleanExit } = await setUp();
    await hangUpOf(dial(...frames));
    await expectToServe();
    await expectCleanExit();
  });

  test("is held up neither by half a frame nor by a client that does not read", async () => {
    const { dial, expectToServe, expectCleanExit } = await setUp();
    const request = frame(REQUEST, 1, "echo");
    const slow = dial(hello(), request.subarray(0, 9));
    await once(dial(hello(), frame(REQUEST, 1, "flood"), frame(REQUEST, 2, "flood")), "readable");
    await expectToServe();
    slow.write(request.subarray(9));
    expect([(await readFrame(slow)).type, (await readFrame(slow)).type]).toEqual([HELLO, RESPONSE]);
    await expectCleanExit();
  });

  test("recovers from running out of descriptors", async () => {
    const { server, dial, expectToServe } = await setUp("--max-files=24");
    const crowd = Array.from({ length: 30 }, () => dial(hello()));
    await server.hasLogged("cannot accept a client now");
    for (const socket of crowd) socket.destroy();
    await expectToServe();
  });

  test("survives random frames, and keeps no descriptor of theirs", async () => {
    const { server, dial, expectToServe, expectCleanExit } = await setUp();
    const countFiles = () => readdirSync(`/proc/${server.pid}/fd`).length;
    await expectToServe();
    const before = countFiles();
    const body = fc.oneof(fc.constantFrom("echo", "kill", "ignore", "descriptor"), fc.uint8Array());
    const anyFrame = fc
      .tuple(
        fc.constantFrom(0, HELLO, MESSAGE, REQUEST, REQUEST),
        fc.nat(2),
        body,
        fc.constantFrom(0, 0, 2 ** 32 - 1),
      )
      .map((fields) => frame(...fields));
    const pieces = fc.array(
      fc.oneof({ arbitrary: anyFrame, weight: 5 }, { arbitrary: fc.uint8Array(), weight: 1 }),
    );
    const sendAll = fc.asyncProperty(
      pieces,
      async (sent) => void (await hangUpOf(dial(hello(), ...sent).end())),
    );
    await fc.assert(sendAll, { seed: 1, numRuns: 300 });
    await expectToServe();
    expect(countFiles()).toBe(before);
    await expectCleanExit();
  });
});

describe("a client of another server", () => {
  async function setUp(flags: string[] = [], options = {}) {
    const folder = makeFolder();
    const server = createServer().listen(join(folder, "socket"));
    onTestFinished(() => void server.close());
    const connections = on(server, "connection");
    bind(folder, "echo", "../socket");
    const client = start([...program, "call", "echo", ...flags], { LE_IPC_DIR: folder }, options);
    const accept = async (firstType: number) => {
      const socket: Socket = (await connections.next()).value[0].on("error", () => {});
      expect((await readFrame(socket)).type).toBe(firstType);
      return socket;
    };
    return { client, accept };
  }

  test.for([
    [hello({ id: "other" }), "speaks protocol echo (4096 bytes), and its peer other (4096 bytes)"],
    [hello({ size: 8 }), "and its peer echo (8 bytes)"],
    [hello({ version: 9 }), "and its peer version 9"],
    [Buffer.from("HTTP/1.1 400 Bad Request\r\n"), "did not open with a hello"],
  ] as const)("says how the server differs: $1", async ([answer, message]) => {
    const { client, accept } = await setUp();
    (await accept(HELLO)).write(answer);
    expect(await client).toMatchObject({ exitCode: 1, stderr: expect.stringContaining(message) });
  });

  test("tries again after a hang-up, and skips a response to nothing", async () => {
    const { client, accept } = await setUp();
    (await accept(HELLO)).destroy();
    const socket = await accept(HELLO);
    socket.write(hello());
    const { transaction } = await readFrame(socket);
    socket.write(
      Buffer.concat([frame(RESPONSE, transaction + 1, "stray"), frame(RESPONSE, transaction, "right")]),
    );
    expect(await client).toMatchObject({ exitCode: 0, stderr: expect.stringContaining("response: right") });
  });

  test("takes an oversized response as the loss of the server", async () => {
    const { client, accept } = await setUp(["--stay"]);
    (await accept(HELLO)).write(Buffer.concat([hello(), frame(RESPONSE, 1, Buffer.alloc(ECHO_SIZE + 1))]));
    const { exitCode, stderr } = await client;
    expect(stderr).toMatch(/malformed message.*response: none.*closed the session/s);
    expect(exitCode).toBe(1);
  });

  async function acceptRelay(options: object) {
    const { client, accept } = await setUp(["--send-input", "--stay"], options);
    const session = await accept(HELLO);
    session.write(hello({ flags: 1 }));
    const stream = await accept(STREAM);
    stream.write(frame(STREAM, 0, "", 42));
    const request = await readFrame(session);
    expect(request.descriptor).toBe(42);
    session.write(frame(RESPONSE, request.transaction));
    return { client, stream };
  }

  test.for(["file", "pipe"])("relays the data of a %s if the server takes no descriptors", async (kind) => {
    const data = randomBytes(1_000_000);
    const file = openSync(join(makeFolder({ data }), "data"), "r");
    onTestFinished(() => closeSync(file));
    const { stream } = await acceptRelay(kind === "pipe" ? { input: data } : { stdin: file });
    expect((await buffer(stream)).equals(data)).toBe(true);
  });

  test("redeems a ticket for a descriptor, and closes that with its message", async () => {
    const { accept } = await setUp(["--stay"]);
    const session = await accept(HELLO);
    session.write(hello({ flags: 1 }));
    session.write(frame(RESPONSE, (await readFrame(session)).transaction, "", 7));
    expect(await buffer(await accept(STREAM))).toHaveLength(0);
  });

  test("closes a relayed descriptor when the server cancels", async () => {
    const { client, stream } = await acceptRelay({});
    stream.destroy();
    await expect.poll(() => readdirSync(`/proc/${client.pid}/fd`), { timeout: 60_000 }).not.toContain("0");
  });
});
