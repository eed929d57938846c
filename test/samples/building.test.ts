import { mkdirSync, readdirSync, readFileSync, readlinkSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { makeFolder, runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

const ARM = { WP85_TOOLCHAIN_DIR: "/usr/bin", WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" };
const ELF_MACHINE_ARM = 40;

async function buildAndUnpack(target: string, env = {}) {
  const cwd = makeFolder();
  const built = await runTool("mksys", ["-t", target, packagePath("samples/building/building.sdef")], {
    cwd,
    env,
  });
  expect(built.exitCode, built.stderr).toBe(0);
  await runTool("update-util", [`building.${target}.update`, "-x", "-p", "parts"], { cwd, reject: true });
  return join(cwd, "parts");
}

/** Runs the thermostat and then the command-line tool, straight from the bundle's files. */
async function askThermostat(parts: string, emulator: string[], args: string[]) {
  const ipc = makeFolder();
  mkdirSync(join(ipc, "clients"));
  mkdirSync(join(ipc, "servers"));
  symlinkSync("../servers/temperature", join(ipc, "clients/room"));
  symlinkSync("../servers/setpoint", join(ipc, "clients/setpoint"));
  const start = (app: string, program: string, ...rest: string[]) => {
    const [file, ...words] = [...emulator, join(parts, app, "read-only/bin", program), ...rest];
    return execa(file, words, { env: { LE_IPC_DIR: ipc }, reject: false });
  };
  const server = start("thermostat", "thermostat");
  onTestFinished(() => server.kill("SIGKILL"));
  return (await start("tools", "climate", ...args)).stdout;
}

test.skipIf(lacks("arm-linux-gnueabihf-gcc", "qemu-arm"))(
  "for wp85 it gives ARM programs that talk",
  async () => {
    const parts = await buildAndUnpack("wp85", ARM);
    expect(readdirSync(parts).sort()).toEqual([
      "controller",
      "dampers",
      "ductSensor",
      "system",
      "thermostat",
      "tools",
    ]);
    expect(readlinkSync(join(parts, "system/apps/weatherHistory"))).toMatch(/^\/legato\/apps\/[0-9a-f]{32}$/);
    expect(readFileSync(join(parts, "tools/read-only/bin/climate")).readUInt16LE(18)).toBe(ELF_MACHINE_ARM);
    const answer = await askThermostat(parts, ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"], ["19.5"]);
    expect(answer).toBe("room 23.0 C, setpoint 19.5 C");
  },
);

test.for(["gcc", "clang"])("it builds and runs with %s", async (CC, { skip }) => {
  skip(lacks(CC));
  expect(await askThermostat(await buildAndUnpack("localhost", { CC }), [], [])).toBe(
    "room 23.0 C, setpoint 21.0 C",
  );
});
