import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { execa } from "execa";
import { expect, onTestFinished, test, vi } from "vitest";
import { prebuiltLegato } from "../support/prebuilt-legato.ts";
import { cleanEnv, makeFolder } from "../support/project.ts";
import { lacks } from "../support/tools.ts";
import { buildIn, digestOf, SMALL_APP } from "./support.ts";

/** The macro is unused, and only makes sure that the compile is not in our own cache. */
async function buildWith(macro: string, env = {}) {
  const folder = makeFolder(SMALL_APP);
  const variables = { ...(await prebuiltLegato()), ...env };
  const { exitCode, stderr } = await buildIn(folder, ["mkcomp", "part", "-C", `-D${macro}`], variables);
  expect(exitCode, stderr).toBe(0);
  return digestOf(folder, "libComponent_part.so");
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}

test.skipIf(lacks("sccache"))("sccache sees the compiles, and changes no byte", async () => {
  const env = { CCACHE: "sccache", SCCACHE_DIR: makeFolder(), SCCACHE_SERVER_PORT: `${await freePort()}` };
  const sccache = (flag: string) =>
    execa("sccache", [flag], { env: { ...cleanEnv, ...env }, extendEnv: false });
  await sccache("--start-server");
  onTestFinished(async () => void (await sccache("--stop-server")));
  expect(await buildWith("BY_SCCACHE", env)).toBe(await buildWith("PLAIN"));
  expect((await sccache("--show-stats")).stdout).toMatch(/^Cache misses +[1-9]/m);
});

test.skipIf(lacks("ccache"))("ccache sees the compiles, and changes no byte", async () => {
  const env = { CCACHE: "ccache", CCACHE_DIR: makeFolder() };
  expect(await buildWith("BY_CCACHE", env)).toBe(await buildWith("PLAIN"));
  expect((await execa("ccache", ["--print-stats"], { env })).stdout).toMatch(/^cache_miss\t[1-9]/m);
});

test.skipIf(lacks("distcc", "distccd"))(
  "a distcc server does the compiles, and changes no byte",
  async () => {
    const port = await freePort();
    const args = [
      "--daemon",
      "--no-detach",
      "--listen",
      "127.0.0.1",
      "--allow",
      "127.0.0.1",
      "--port",
      `${port}`,
    ];
    const server = execa("distccd", [...args, "--jobs", "2", "--log-stderr", "--log-level", "info"], {
      reject: false,
      detached: true,
    });
    onTestFinished(() => void process.kill(-Number(server.pid)));
    let log = "";
    server.stderr.on("data", (text) => {
      log += text;
    });
    await vi.waitUntil(() => log.includes("listening on"), { timeout: 60_000 });

    const env = {
      CCACHE: "distcc",
      DISTCC_HOSTS: `127.0.0.1:${port}`,
      DISTCC_FALLBACK: "0",
      DISTCC_DIR: makeFolder(),
    };
    expect(await buildWith("BY_DISTCC", env)).toBe(await buildWith("PLAIN"));
    await vi.waitUntil(() => /COMPILE_OK.*part\.c/.test(log), { timeout: 60_000 });
  },
);
