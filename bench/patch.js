// Compares the sizes of updates. Prints the first table of docs/releases.md. Needs bsdiff, zstd and GNU time.
import { rmSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { Command } from "commander";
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

const program = new Command("node bench/patch.js")
  .description("Measure the update for one changed line in a generated system, and between pairs of bundles.")
  .argument("[bundles...]", "an old and a new system bundle, any number of times")
  .addHelpText("after", "\nExample:\n  node bench/patch.js v1/plant.wp85.update v2/plant.wp85.update")
  .parse();

/** bsdiff and zstd do best on what is not compressed, so they get the whole bundle as one plain tar. */
async function plainTar(bundle, name) {
  rmSync(join(scratch, name), { recursive: true, force: true });
  await run(tool("mk"), ["bundle", "extract", bundle, "-o", name]);
  await run("tar", ["--sort=name", "--mtime=@0", "-cf", `${name}.tar`, "-C", name, "."]);
}

async function measure(name, old, next) {
  await plainTar(old, "old");
  await plainTar(next, "new");
  await run(tool("update-util"), [old, next, "delta"]);
  await run("bsdiff", ["old.tar", "new.tar", "bsdiff"]);
  await run("zstd", ["-19", "-f", "--patch-from=old.tar", "new.tar", "-o", "zstd"]);
  await run(tool("mk"), ["bundle", "patch", old, next, "-o", "patch", "--unstripped"]);
  await run(tool("mk"), ["bundle", "verify", "patch", "--base", old]);
  const sizes = [next, "delta", "bsdiff", "zstd", "patch"].map(
    (file) => statSync(resolve(scratch, file)).size,
  );
  const share = `${((100 * sizes.at(-1)) / sizes[0]).toFixed(2)}%`;
  printRow(
    name,
    ...sizes.map((size) => size.toLocaleString("en")),
    share,
    await costOnDevice(await deviceOn(old), "patch"),
  );
}

const sdk = process.env.LEGATO_ROOT ? "real Legato" : "the built-in SDK";
printHeadings("Change", "Full", "Delta", "bsdiff", "zstd", "Patch", "Patch / full", "mkpatch");
await measure(`One line in 20 apps, on ${sdk}`, ...(await oneChangedLine()));
for (let at = 0; at + 1 < program.args.length; at += 2) {
  const pair = program.args.slice(at, at + 2);
  await measure(pair.join(" to "), ...pair.map((file) => resolve(file)));
}
