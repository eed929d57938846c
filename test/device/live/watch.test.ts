import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../../src/host/locations.ts";
import { targets } from "../../live/support.ts";
import { makeFolder, writeFiles } from "../../support/project.ts";
import { lacks, skipsSlowTests } from "../../support/tools.ts";
import { hasNamespaces } from "../support.ts";
import { PAIR, pidsOf, speaker, watchLive } from "./support.ts";

const { x86, thumb } = targets;
// One run serves, so it takes the hardest case that this machine allows. The samples cover the plain one.
const { args, env, isMissing } = thumb.isMissing ? x86 : thumb;
const sandbox = lacks("bwrap") || !hasNamespaces() ? [] : ["--sandbox"];

test.skipIf(isMissing)("an edit reaches each process, and those that start later", async () => {
  const cwd = makeFolder(PAIR);
  const device = await watchLive(cwd, ["pair.adef", ...args, ...sandbox], env);
  const edit = (source: string) => writeFiles(cwd, { "speaker/speaker.c": source });
  await device.logged(/first says one/);
  await device.logged(/second says one/);

  edit("oops");
  await device.logged(/the build failed/);
  edit(speaker("two", { fields: "long more;" }));
  await device.logged(/app 'pair' is patched: .*State.*\n(?:.*\n)*.* is good/);
  await device.logged(/first says two, word 2/);
  await device.logged(/second says two, word 2/);

  const [, crashing] = await device.logged(/\[(\d+)\].*first says two/);
  process.kill(Number(crashing), "SIGKILL");
  await device.logged(/first says two, word 1/);

  // One process is patched and the other is new, and the next patch fits both.
  edit(speaker("three", { fields: "long more;" }));
  await device.logged(/first says three, word 2/);
  await device.logged(/second says three, word 3/);

  edit(speaker("four", { fields: "float more;" }));
  await device.logged(/app 'pair' restarts: speaker\/speaker.c:3: 'State.more' changes type/);
  await device.logged(/second says four, word 1/);
  expect(device.log().match(/says one/g)).toHaveLength(2);
});

test.skipIf(skipsSlowTests || x86.isMissing)(
  "the samples take their next versions, and a changed definition restarts one",
  async () => {
    const cwd = makeFolder({ "both.sdef": "apps: { meter writer }" });
    cpSync(packagePath("samples/live"), cwd, { recursive: true });
    const read = (file: string) => readFileSync(join(cwd, file), "utf8");
    const device = await watchLive(cwd, ["both.sdef"]);
    await device.logged(/reading 1: total 20\n/);
    await device.logged(/in 256 calls/);
    const writer = await pidsOf(device, "writer");

    writeFiles(cwd, { "meter/meter.c": read("next/meter.c"), "writer/writer.c": read("next/writer.c") });
    const [, count, total] = await device.logged(/reading (\d+): total (\d+), highest/);
    const readings = Array.from({ length: Number(count) }, (_, index) => 20 + (index % 5));
    expect(readings.length).toBeGreaterThan(1);
    expect(Number(total)).toBe(readings.reduce((sum, reading) => sum + reading));
    // The new Tick logs from another line. Its first four runs are 64 KB.
    await device.logged(/in 4 calls/);
    const ticks = Array.from(
      device.log().matchAll(/Tick\(\) (\d+) .* in (\d+) calls/g),
      ([, line, calls]) => ({ line, calls }),
    );
    const patched = ticks.filter(({ line }) => line !== ticks[0]?.line).map(({ calls }) => calls);
    expect(patched.slice(0, 5)).toEqual(["256", "256", "256", "256", "4"]);

    writeFiles(cwd, { "meter.adef": `${read("meter.adef")}\nmaxThreads: 30\n` });
    await device.logged(/app 'meter' restarts: its definition has changed/);
    await device.logged(/reading 1: total 20, highest 20/);
    expect(await pidsOf(device, "writer")).toEqual(writer);
  },
);
