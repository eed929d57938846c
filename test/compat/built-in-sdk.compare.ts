// The scenarios that test the built-in SDK, on the real library.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { diskFiles } from "../../src/text/files.ts";
import { detectRelease, LATEST_RELEASE } from "../../src/toolchain/release.ts";
import { scenarioFolder } from "../runtime/support.ts";
import { makeFolder } from "../support/project.ts";
import { unshareArguments } from "./private-directory.js";
import { LENIENT, root, runWith } from "./tools.ts";

/** Its clients reach their servers without a binding, which only the built-in SDK allows. */
const UNBOUND = "messaging.c";

/** What the real library does in these. */
const DIFFERENT = {
  doublyLinkedListsKeepTheirOrder: "its sort is not stable",
  singlyLinkedListsKeepTheirOrder: "its check of a looped list does not end",
  aHashMapMayChangeDuringAWalk: "a walk goes astray when entries come and go",
  safeReferencesFitAMessageAndGoStale: "a deleted reference is given out again",
  busyWorkStarvesNoTimer: "queued functions keep the timer waiting",
  escapesAreUndone: "a full buffer has another result",
  timesCarryAndPrint: "a sum and a product of one time differ",
  exponentsAndFinalBackslashesAreRead: "it reads neither",
  sessionsEndWithTheirThread: "it corrupts its pool of sessions",
  writersThatRaceLoseNothing: "threads that race can corrupt its list of open files",
  storedFilesHaveARootOfTheirOwn: "it writes to /data/le_fs, outside the test's folder",
  aSeparatorMayBeLong: "going up past the first node fails an assertion",
  smbusCallsReachTheDriver: "the header comes with a toolchain",
  aSerialPortTakesItsSettings: "a carriage return does not end a line",
};

const names = readdirSync(scenarioFolder)
  .filter((file) => file !== UNBOUND)
  .flatMap((file) => [...readFileSync(join(scenarioFolder, file), "utf8").matchAll(/^SCENARIO\((\w+)\)/gm)])
  .map(([, name]) => name);

describe.skipIf(detectRelease(root, diskFiles()) !== LATEST_RELEASE)("the real library agrees", () => {
  const folder = makeFolder();

  beforeAll(async () => {
    const { failed, all } = await runWith(
      "ours",
      "mkexe",
      ["-o", "program", ...LENIENT, scenarioFolder],
      folder,
    );
    expect(failed, all).toBe(false);
  });

  test.for(names.filter((name) => !(name in DIFFERENT)))("%s", async (name) => {
    const args = unshareArguments([join(folder, "program")], {}, name);
    const { exitCode, all } = await runWith("ours", "unshare", args, folder, { LD_LIBRARY_PATH: folder });
    expect(exitCode, all).toBe(0);
    expect(all).toContain("ok 1 ");
  });
});
