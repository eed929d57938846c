import { dirname, join } from "node:path";
import glob from "fast-glob";
import { describe, expect, test } from "vitest";
import { root, runWith } from "./tools.ts";

const cases = join(root, "apps/test/framework/mk");

describe("Legato's tests of its own tools pass with ours", () => {
  // A few cases do their work only under the goal `all`.
  test.for(glob.sync("*/Makefile", { cwd: cases }).sort().map(dirname))("%s", async (name) => {
    const { failed, all } = await runWith("ours", "make", ["localhost", "all"], join(cases, name), {
      TARGET_CC: "gcc",
    });
    expect(failed, all).toBe(false);
  });
});
