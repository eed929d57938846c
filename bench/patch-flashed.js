// Prints the second table of docs/releases.md, and applies each patch to a stripped device. Needs GNU time.
import { statSync } from "node:fs";
import { join } from "node:path";
import glob from "fast-glob";
import {
  costOnDevice,
  deviceOn,
  oneChangedLine,
  printHeadings,
  printRow,
  run,
  scratch,
  tool,
} from "./patch-support.js";

/** Stripped as Legato strips a flash image. */
async function flashedWith(bundle) {
  const root = await deviceOn(bundle);
  for (const file of glob.sync("**", { cwd: root, absolute: true, followSymbolicLinks: false })) {
    const { stdout: symbols } = await run("nm", [file], { reject: false });
    if (symbols) await run("strip", [...(file.endsWith(".ko") ? ["--strip-unneeded"] : []), file]);
  }
  return root;
}

async function measure(name, flags) {
  const [old, next] = await oneChangedLine(flags);
  const root = await flashedWith(old);
  const full = statSync(next).size;
  const cells = [];
  for (const version of ["1", "2"]) {
    await run(tool("mk"), ["bundle", "patch", old, next, "-o", "patch", "--patch-version", version]);
    await costOnDevice(root, "patch");
    const { size } = statSync(join(scratch, "patch"));
    cells.push(`${size.toLocaleString("en")} (${((100 * size) / full).toFixed(2)}%)`);
  }
  printRow(name, full.toLocaleString("en"), ...cells);
}

const sdk = process.env.LEGATO_ROOT ? "Real Legato" : "The built-in SDK";
printHeadings("Build", "Full", "Format 1", "Format 2");
await measure(`${sdk}, with \`-d\``, ["-d", "debug"]);
await measure(`${sdk}, without`, []);
