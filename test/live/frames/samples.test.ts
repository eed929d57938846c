import { once } from "node:events";
import { copyFileSync, cpSync } from "node:fs";
import { connect } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../../src/host/locations.ts";
import { askProcess } from "../../../src/live/control.ts";
import { start } from "../../runtime/support.ts";
import { makeFolder } from "../../support/project.ts";
import { targets } from "../support.ts";
import { buildProgram, patchBetween } from "./support.ts";

/** Each has threads of its own, so one program can hold them all. */
const SAMPLES = ["recursion", "server", "workers", "sorter"];

async function clientOf(port: number) {
  const socket = connect(port, "127.0.0.1");
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  const lines = createInterface({ input: socket })[Symbol.asyncIterator]();
  return async (request: string) => {
    socket.write(`${request}\n`);
    return (await lines.next()).value;
  };
}

for (const target of [targets.x86, targets.thumb]) {
  test.skipIf(target.isMissing)(`the samples go on in their next versions on ${target.name}`, async () => {
    const folder = makeFolder();
    cpSync(packagePath("samples/live"), folder, { recursive: true });
    const components = SAMPLES.map((name) => join(folder, name));
    const old = await buildProgram(components, target);
    for (const name of SAMPLES)
      copyFileSync(join(folder, `next/${name}.c`), join(folder, `${name}/${name}.c`));
    const patch = patchBetween(old, await buildProgram(components, target));
    expect(patch.report.warnings).toEqual([]);
    expect(JSON.stringify(patch.report.programs[0]?.changes)).not.toContain("Produce");

    const child = start(old.command);
    let log = "";
    child.stderr?.on("data", (chunk) => {
      log += chunk;
    });
    const logged = async (pattern: RegExp) => {
      await expect.poll(() => log, { timeout: 60_000, interval: 10 }).toMatch(pattern);
      return pattern.exec(log)?.slice(1).map(Number) ?? [];
    };
    const [port = 0] = await logged(/listening on port (\d+)\n/);
    const [first, second] = [await clientOf(port), await clientOf(port)];
    expect([await first("one"), await second("two")]).toEqual(["1: one", "2: two"]);
    for (const pattern of [/waiting at level 1000/, /consumer 1/, /consumer 2/, /pass 2, by bubble/])
      await logged(pattern);

    const answer = await askProcess(child.pid as number, {
      verb: "apply",
      patch: patch.bytes,
      limitMs: 60_000,
    });
    expect(answer, JSON.stringify(answer)).toMatchObject({ ok: true });

    // The deepest level gives 2000, and each of the other 999 now counts three times.
    expect(await logged(/the recursion gives (\d+)\n/)).toEqual([2000 + 3 * 999 * 1000]);
    expect(log).toContain("back at level 750, which kept 1500");

    expect([await second("three"), await first("four")]).toEqual([
      "3 (6 bytes): THREE",
      "4 (11 bytes): FOUR",
    ]);
    expect(await (await clientOf(port))("five")).toBe("5 (16 bytes): FIVE");

    for (const number of [1, 2]) {
      const pattern = new RegExp(`consumer ${number}: items 1 to (\\d+) add up to (\\d+), (\\d+) since`);
      const [last = 0, sum, sinceUpdate] = await logged(pattern);
      expect(sum).toBe((last * (last + 1)) / 2);
      expect(sinceUpdate).toBeLessThanOrEqual(20);
    }

    const [passes = 0, selections = 0] = await logged(/sorted in (\d+) passes, (\d+) of them/);
    expect([passes, passes - selections]).toEqual([1999, log.match(/by bubble sort/g)?.length]);
    expect(await logged(/(\d+) values are out of place/)).toEqual([0]);
  });
}
