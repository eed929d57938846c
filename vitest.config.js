import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";
import { LongestFirst } from "./test/support/sequencer.ts";

// Tests run real compilers, so the limit only has to catch a hang.
const limits = { testTimeout: 180_000, hookTimeout: 180_000 };
/** These replace one of Node's modules, which no other file must see. */
const mocking = ["test/adopt/interrupt.test.ts"];

export default defineConfig({
  test: {
    globalSetup: ["test/support/setup.ts"],
    // The default leaves a processor free, which on two halves the speed.
    maxWorkers: Math.min(availableParallelism(), 8),
    sequence: { sequencer: LongestFirst },
    projects: [
      // Files share their modules, since loading the sources anew for each would take much of the run.
      { test: { ...limits, name: "main", include: ["test/**/*.test.ts"], exclude: mocking, isolate: false } },
      { test: { ...limits, name: "mocking", include: mocking } },
    ],
  },
});
