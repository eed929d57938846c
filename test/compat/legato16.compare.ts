import { readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { diskFiles } from "../../src/text/files.ts";
import { detectRelease } from "../../src/toolchain/release.ts";
import { makeFolder } from "../support/project.ts";
import { unshareArguments } from "./private-directory.js";
import { LENIENT, MAKERS, type Maker, root, runWith } from "./tools.ts";

const inputs = join(import.meta.dirname, "../generate/c/legato16");

describe.runIf(detectRelease(root, diskFiles()) === "16.10")("through 16.10's service directory", () => {
  const cwd = makeFolder();
  const pathOf = (maker: Maker, name: string) => join(cwd, maker, "bin", name);

  async function buildProgram(maker: Maker, name: string, source: string) {
    const places = ["-o", pathOf(maker, name), "-l", `${maker}/lib`, "-w", `${maker}/${name}`];
    const { failed, all } = await runWith(maker, "mkexe", [...places, ...LENIENT, "-i", inputs, source], cwd);
    expect(failed, all).toBe(false);
  }

  beforeAll(async () => {
    await buildProgram("ours", "bind", join(import.meta.dirname, "bind-16.10.c"));
    for (const maker of MAKERS) {
      for (const name of ["client", "server", "async"]) await buildProgram(maker, name, join(inputs, name));
    }
  });

  const pairings = MAKERS.flatMap((client) => {
    return MAKERS.flatMap((maker) => ["server", "async"].map((server) => [client, maker, server] as const));
  });

  test.for(pairings)("%s client, %s %s", async ([client, maker, server]) => {
    const args = unshareArguments([pathOf(maker, server), pathOf(client, "client")], { every: "every" });
    const { stdout, all } = await runWith("ours", "unshare", args, cwd, { BIND: pathOf("ours", "bind") });
    expect(stdout, all).toBe(readFileSync(join(inputs, "expected.txt"), "utf8").trimEnd());
  });
});
