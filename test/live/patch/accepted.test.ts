import { expect, test } from "vitest";
import { describeReport } from "../../../src/live/patch/report-text.ts";
import { targets } from "../support.ts";
import { caseFiles, DRIVER, patchOf, start, versions } from "./support.ts";

const builds = [
  { target: targets.x86, cflags: "-O0" },

  { target: targets.thumb, cflags: "-O2" },
  { target: targets.arm, cflags: "-O0" },
];

for (const options of builds) {
  const { target, cflags } = options;
  test.skipIf(target.isMissing)(
    `many kinds of change are applied and reverted: ${target.name} ${cflags}`,
    async () => {
      const build = versions(options);
      const old = await build({ ...caseFiles("accepted", "old"), "driver.c": DRIVER });
      const { ask, request } = await start(old, options);
      const { patch, diagnostics } = patchOf(
        old,
        await build({ ...caseFiles("accepted", "new"), "driver.c": DRIVER }),
      );
      if (!patch) return expect.fail(diagnostics.map(({ message }) => message).join("\n"));

      expect(await ask("go")).toBe(
        "calls=1 inside=1 hello step=2 held=8 self=1 choice=2 threads=6,1 elsewhere=0 moved=1 widened=6 unwritten=3" +
          " | 1 1 5 2 3 10 0",
      );
      expect(await request({ verb: "apply", patch: patch.bytes })).toMatchObject({ ok: true });
      expect(await ask("go")).toBe(
        "calls=2 inside=1002 goodbye step=30 held=16 self=1 choice=6 threads=16,2 elsewhere=2 moved=2 widened=16" +
          " fresh=40,1,0 unread=7 unwritten=4 handled=1 3.0 imported | 2 2 2 4 6 110 1 9 2 4 8 77",
      );
      expect(await ask("go")).toContain("calls=3 inside=1004 goodbye step=1 held=16 self=1 choice=255");
      expect(await request({ verb: "revert" })).toMatchObject({ ok: true });
      expect(await ask("go")).toBe(
        "calls=4 inside=4 hello step=2 held=8 self=1 choice=1 threads=27,4 elsewhere=4 moved=4 widened=6 unwritten=5" +
          " | 4 4 4 8 12 220 1",
      );

      if (options !== builds[0]) return;
      const lines = [...diagnostics.map(({ message }) => message), ...describeReport(patch.report), ""];
      await expect(lines.join("\n")).toMatchFileSnapshot("accepted.expected");
    },
  );
}
