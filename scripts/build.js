// Bundles src into dist.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import glob from "fast-glob";

const root = fileURLToPath(new URL("..", import.meta.url));
const dist = join(root, "dist");
const common = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  platform: "node",
  target: "node20",
  logLevel: "warning",
  // Its main file hides its require() calls from a bundler.
  alias: { "jsonc-parser": "jsonc-parser/lib/esm/main.js" },
};

/** Split chunks let a command load only the code that it runs. */
const modules = {
  entryPoints: ["src/cli/main.ts", "src/index.ts", ...glob.sync("src/**/*.worker.ts", { cwd: root })],
  entryNames: "[name]",
  splitting: true,
  format: "esm",
  // Bundled CommonJS packages still call require() for Node's own modules.
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
};

const onlyBuildTools = {
  name: "only the build tools",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/(commands|completion)\// }, ({ path }) => {
      return /\/mk(sys|app|exe|comp)\.ts$/.test(path) ? undefined : { external: true };
    });
  },
};

/** mksys and its siblings again, in the form that V8 can cache; see src/cli/launch.ts. */
const scripts = {
  entryPoints: { launch: "src/cli/launch.ts", "build-tools": "src/cli/main.ts" },
  outExtension: { ".js": ".cjs" },
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "scriptUrl" },
  banner: { js: '"use strict"; const scriptUrl = require("node:url").pathToFileURL(__filename).href;' },
  plugins: [onlyBuildTools],
};

rmSync(dist, { recursive: true, force: true });
await Promise.all([modules, scripts].map((options) => build({ ...common, ...options })));

const id = createHash("sha256");
for (const name of readdirSync(dist).sort()) id.update(readFileSync(join(dist, name)));
writeFileSync(join(dist, "build-id"), id.digest("hex").slice(0, 32));
