// npm runs this after `npm ci`, before `npm pack`, and in its clone when it installs from git.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, lstatSync, mkdirSync, realpathSync, rmSync, unlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = realpathSync(fileURLToPath(new URL("..", import.meta.url)));

function run(program, args, env = process.env) {
  // Standard output belongs to npm: scripts read the tarball's name from it.
  execFileSync(program, args, { cwd: root, env, stdio: ["ignore", process.stderr, process.stderr] });
}

/** For a global install, npm leaves the dependencies out of its clone. */
function installBuildTools() {
  const env = { ...process.env, npm_config_global: "false", npm_config_location: "project" };
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--prefix", root];
  run(process.execPath, [process.env.npm_execpath, ...args], env);
}

/**
 * It also links that clone into the global folder. It would then unpack the finished package through the link,
 * and delete it along with the clone. This script runs twice there; the link may go only on the second run,
 * when the inner npm that made it has finished.
 */
function removeLinkToClone() {
  const {
    npm_config_global_prefix: prefix,
    npm_package_name: name,
    _PACOTE_NO_PREPARE_: isInner,
  } = process.env;
  if (!prefix || isInner || !root.includes("/git-clone")) return;
  const installed = join(prefix, "lib/node_modules", name);
  if (!existsSync(installed) || !lstatSync(installed).isSymbolicLink() || realpathSync(installed) !== root)
    return;
  unlinkSync(installed);
  mkdirSync(installed);
}

/** Users' makefiles may name these by their former paths. They are copies because npm packs no symlinks. */
function keepFormerPaths() {
  for (const name of ["include", "interfaces"]) {
    const former = join(root, "runtime", name);
    rmSync(former, { recursive: true, force: true });
    cpSync(join(root, "runtime/sdk", name), former, { recursive: true });
  }
}

if (!existsSync(join(root, "node_modules/esbuild"))) installBuildTools();
removeLinkToClone();
keepFormerPaths();
run(process.execPath, ["scripts/build.js"]);
run(process.execPath, [
  "node_modules/typescript/bin/tsc",
  "--declaration",
  "--emitDeclarationOnly",
  "--noCheck",
  "--outDir",
  "dist/types",
]);
