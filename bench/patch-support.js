// What the benchmarks of releases share.
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";
import { writeSystem } from "./system.js";

const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const scratch = mkdtempSync(join(tmpdir(), "mktools-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const tool = (name) => inPackage(`bin/${name}`);
export const run = (program, args, options) => execa(program, args, { cwd: scratch, ...options });

export const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);

export function printHeadings(...headings) {
  printRow(...headings);
  printRow(...headings.map(() => "---"));
}

/** CPU time and peak memory, by GNU time. */
export async function cost(program, args, options) {
  await run("/usr/bin/time", ["-f", "%U %S %M", "-o", "cost", program, ...args], options);
  const [user, system, kibibytes] = readFileSync(join(scratch, "cost"), "utf8").split(" ").map(Number);
  return `${(user + system).toFixed(1)} s, ${((kibibytes * 1024) / 1e6).toFixed(1)} MB`;
}

/** Two bundles of a generated system. The new line is a call, so the code after it moves. */
export async function oneChangedLine(flags = []) {
  const folder = mkdtempSync(join(scratch, "system-"));
  const sdef = writeSystem(folder, 20);
  const build = async (name) => {
    await run(tool("mksys"), [sdef, "-o", name, ...flags], { cwd: folder });
    return join(folder, name, readdirSync(join(folder, name))[0]);
  };
  const old = await build("before");
  const source = join(folder, "node7/logic7/start.c");
  const text = readFileSync(source, "utf8");
  writeFileSync(source, text.replace('Announce("', 'LE_INFO("starting"); Announce("'));
  return [old, await build("after")];
}

/** A folder like /legato on a device that runs the bundle. */
export async function deviceOn(bundle) {
  const root = mkdtempSync(join(scratch, "device-"));
  await run(tool("update-util"), [bundle, "-x", "-s", "-p", root]);
  mkdirSync(join(root, "systems"));
  renameSync(join(root, "system"), join(root, "systems/current"));
  return root;
}

/** Of mkpatch, built as an app for this machine. */
export async function costOnDevice(root, patch) {
  const folder = mkdtempSync(join(scratch, "mkpatch-"));
  await run(tool("mkapp"), [inPackage("runtime/patcher/mkpatch.adef")]);
  await run(tool("mk"), ["bundle", "extract", "mkpatch.localhost.update", "-o", folder]);
  return cost(join(folder, "mkpatch/read-only/bin/mkpatch"), ["--root", root, patch], { stdout: "ignore" });
}
