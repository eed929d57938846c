import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { expect, test } from "vitest";
import { diskFiles } from "../../../src/text/files.ts";
import { detectRelease, isAtLeast } from "../../../src/toolchain/release.ts";
import { legatoRoot, makeFolder } from "../../support/project.ts";
import { compileEnd, generateEnd, libraryFolder, link, probe, writeApis } from "./loopback.js";

test.skipIf(!legatoRoot || !libraryFolder(legatoRoot))(
  "our code and the original's talk to each other, in the same bytes",
  async () => {
    const release = detectRelease(legatoRoot, diskFiles());
    const missing = ["struct arrays", ...(isAtLeast(release, "18.09") ? [] : ["structs"])];
    const tracedIds = missing.includes("structs") ? 4 : 5;
    const cwd = makeFolder();
    writeApis(cwd, missing);

    const objects = {};
    for (const maker of ["original", "ours"]) {
      // The original's own client and server misread each other over unwanted outputs before 21.05.
      const avoided = maker === "original" && !isAtLeast(release, "21.05") ? ["unwanted outputs"] : [];
      const without = [...missing, ...avoided];
      const flags = [
        "-O2",
        ...without.map((feature) => `-DWITHOUT_${feature.toUpperCase().replace(" ", "_")}`),
      ];
      for (const end of ["client", "server"]) {
        const generated = await generateEnd(legatoRoot, cwd, maker, end);
        const files = await compileEnd(legatoRoot, generated, join(probe, end, `${end}.c`), flags);
        objects[`${maker} ${end}`] = { files, without };
      }
    }

    const traces = [];
    for (const client of ["original client", "ours client"]) {
      for (const server of ["original server", "ours server"]) {
        const { files, without } = objects[client];
        const program = await link(
          legatoRoot,
          join(cwd, "pair"),
          [...files, ...objects[server].files],
          tracedIds,
        );
        const lines = (await execa(program)).stdout.split("\n");
        const expected = readFileSync(join(probe, "expected.txt"), "utf8").trimEnd().split("\n");
        expect(
          lines.filter((line) => !line.startsWith(">")),
          `${client}, ${server}`,
        ).toEqual(expected.filter((line) => !without.includes(line.split(":")[0])));
        traces.push(lines.filter((line) => line.startsWith(">")));
      }
    }
    expect(traces[0].length).toBeGreaterThanOrEqual(14);
    for (const trace of traces) expect(trace).toEqual(traces[0]);
  },
);
