import { basename, delimiter, dirname, join } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { Inspector } from "../../src/bundle/inspect.ts";
import { checkBundle } from "../../src/bundle/verify/bundle.ts";
import { packagePath } from "../../src/host/locations.ts";
import { contentsOf } from "../support/contents.ts";
import { makeFolder } from "../support/project.ts";
import { attemptBuild, LENIENT, root } from "./tools.ts";

const PLATFORM_SERVICES = [
  ...["audioService", "cellNetService", "fwupdateService", "modemService", "positioningService", "powerMgr"],
  ...["secStore", "smsInboxService", "voiceCallService", "gpioService", "atService"],
];

const projects = (process.env.MK_COMPARE_PROJECTS ?? "").split(delimiter).filter(Boolean);

/** Projects name these folders in makefiles of all kinds, so every one that could be meant is given. */
function searchFlags(folder: string) {
  const holding = (pattern: string) =>
    glob.sync(pattern, { cwd: folder, absolute: true }).sort().map(dirname);
  return [
    ...[...new Set(holding("**/*.api"))].flatMap((dir) => ["-i", dir]),
    ...[...new Set(holding("**/Component.cdef").map(dirname))].flatMap((dir) => ["-s", dir]),
  ];
}

const legatoFlags = [...LENIENT, ...searchFlags(join(root, "interfaces")), "-s", join(root, "components")];

async function expectSameBundle(file: string, flags: string[], skip: (reason: string) => never) {
  const original = await attemptBuild("original", file, flags, dirname(file));
  if (original.failed) skip("the original does not build it here");
  const { failed, printed, output } = await attemptBuild("ours", file, flags, dirname(file));
  if (failed && printed.includes("[not-supported]")) skip("mktools refuses it by name");
  expect(failed, printed).toBe(false);
  const ours = output(".update");
  expect(basename(ours)).toBe(basename(original.output(".update")));
  expect(await contentsOf(ours)).toEqual(await contentsOf(original.output(".update")));
  const problems = checkBundle(await new Inspector().inspect(ours));
  expect(problems.filter(({ severity }) => severity === "error")).toEqual([]);
}

describe("systems", () => {
  test("Legato's platform services", async ({ skip }) => {
    const apps = PLATFORM_SERVICES.map((name) => `$LEGATO_ROOT/apps/platformServices/${name}`);
    const folder = makeFolder({
      "platform.sdef": `#include "$LEGATO_ROOT/legatoTargetConfig.sinc"\napps: { ${apps.join(" ")} }\n`,
    });
    await expectSameBundle(join(folder, "platform.sdef"), legatoFlags, skip);
  });

  test("Legato's framework tests", async ({ skip }) => {
    await expectSameBundle(join(root, "framework/test/testFramework.sdef"), legatoFlags, skip);
  });

  test("our building sample", async ({ skip }) => {
    await expectSameBundle(packagePath("samples/building/building.sdef"), [], skip);
  });
});

describe.for([join(root, "apps/sample"), ...projects].map((folder) => [basename(folder), folder]))(
  "apps of %s",
  ([, folder]) => {
    test.for(glob.sync("**/*.adef", { cwd: folder }).sort())("%s", async (path, { skip }) => {
      const file = join(folder, path);
      await expectSameBundle(
        file,
        [...searchFlags(dirname(file)), ...legatoFlags, ...searchFlags(folder)],
        skip,
      );
    });
  },
);
