// Bundles src into dist. Split chunks let a command load only the code that it runs.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import glob from "fast-glob";

const root = fileURLToPath(new URL("..", import.meta.url));

rmSync(join(root, "dist"), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: ["src/cli/main.ts", "src/index.ts", ...glob.sync("src/**/*.worker.ts", { cwd: root })],
  entryNames: "[name]",
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  // Bundled CommonJS packages still call require() for Node's own modules.
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
  logLevel: "warning",
});

const dist = join(root, "dist");
const id = createHash("sha256");
for (const name of readdirSync(dist).sort()) id.update(readFileSync(join(dist, name)));
writeFileSync(join(dist, "build-id"), id.digest("hex").slice(0, 32));
