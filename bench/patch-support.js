// What the benchmarks of releases share.
import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { execa } from "execa";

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

/** Of mkpatch, built as an app for this machine, on the files of a device that runs `old`. */
export async function costOnDevice(old, patch) {
  const root = mkdtempSync(join(scratch, "device-"));
  await run(tool("update-util"), [old, "-x", "-s", "-p", root]);
  mkdirSync(join(root, "systems"));
  renameSync(join(root, "system"), join(root, "systems/current"));
  await run(tool("mkapp"), [inPackage("runtime/patcher/mkpatch.adef")]);
  await run(tool("mk"), ["bundle", "extract", "mkpatch.localhost.update", "-o", root]);
  return cost(join(root, "mkpatch/read-only/bin/mkpatch"), ["--root", root, patch], { stdout: "ignore" });
}
