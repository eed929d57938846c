import { defineConfig } from "vitest/config";

// `npm run compare`: every comparison with a real Legato. They take too long for `npm test`.
export default defineConfig({
  test: {
    include: ["test/compat/**/*.compare.ts"],
    globalSetup: ["test/support/setup.ts", "test/compat/setup.ts"],
    reporters: ["verbose"],
    // Each build uses all cores already.
    fileParallelism: false,
    testTimeout: 3_600_000,
    hookTimeout: 3_600_000,
  },
});
