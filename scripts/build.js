// Bundles src into dist.
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, transform } from "esbuild";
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
  // libbzip2-wasm reads this CommonJS variable, which an ES module lacks, and then makes no use of it.
  define: { __dirname: '"."' },
};

/** Split chunks let a program load only the code that it runs. */
const modules = {
  entryPoints: ["src/index.ts", ...glob.sync("src/**/*.worker.ts", { cwd: root })],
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

const SCRIPT_START = '"use strict"; const scriptUrl = require("node:url").pathToFileURL(__filename).href;';
const asScript = {
  format: "cjs",
  supported: { "dynamic-import": false },
  define: { "import.meta.url": "scriptUrl" },
};

const launcher = {
  ...asScript,
  entryPoints: ["src/cli/launch.ts"],
  outExtension: { ".js": ".cjs" },
  banner: { js: SCRIPT_START },
};

/** The commands, in the form that V8 can cache; see src/cli/launch.ts. Only ES modules can be split. */
async function buildScripts(folder, plugins) {
  const outdir = join(dist, folder);
  const { outputFiles } = await build({
    ...common,
    entryPoints: ["src/cli/main.ts"],
    outdir,
    splitting: true,
    format: "esm",
    plugins,
    write: false,
  });
  mkdirSync(outdir, { recursive: true });
  for (const { path, text } of outputFiles) {
    const { code } = await transform(text, { ...asScript, target: common.target });
    const start = text.includes("import.meta.url") ? SCRIPT_START : '"use strict";';
    writeFileSync(path, `(function (module, require, __filename) { ${start}\n${code}})\n`);
  }
}

rmSync(dist, { recursive: true, force: true });
await Promise.all([
  buildScripts("commands", []),
  // Code that is shared with other commands would be split into more files, and each costs a build time.
  buildScripts("build-tools", [onlyBuildTools]),
  ...[modules, launcher].map((options) => build({ ...common, ...options })),
]);

const id = createHash("sha256");
for (const path of glob.sync("**", { cwd: dist, absolute: true }).sort()) id.update(readFileSync(path));
writeFileSync(join(dist, "build-id"), id.digest("hex").slice(0, 32));
