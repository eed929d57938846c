import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: ["test/support/setup.ts"],
    // The default leaves a processor free, which on two halves the speed.
    maxWorkers: Math.min(availableParallelism(), 8),
    // Tests run real compilers, so the limit only has to catch a hang.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
