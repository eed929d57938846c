// Takes a large bundle through every command. Prints its cost. Needs GNU time.
import { randomBytes } from "node:crypto";
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { cost, costOnDevice, printHeadings, printRow, scratch, tool } from "./patch-support.js";

const { megabytes } = new Command("node bench/patch-memory.js")
  .description("Measure the time and memory that a large bundle takes.")
  .option("--megabytes <count>", "the size of the bundle", Number, 500)
  .addHelpText("after", "\nExample:\n  node bench/patch-memory.js --megabytes 100")
  .parse()
  .opts();

/** Random bytes do not compress, so the bundle is as large as its files. */
function writeApp(name, size) {
  mkdirSync(join(scratch, name));
  writeFileSync(join(scratch, name, `${name}.adef`), "bundles: { file: { data /data } }\n");
  for (let done = 0; done < size; done++) appendFileSync(join(scratch, name, "data"), randomBytes(1e6));
}

writeApp("kept", 0.8 * megabytes);
writeApp("edited", 0.2 * megabytes);
writeFileSync(join(scratch, "large.sdef"), "apps: { kept/kept edited/edited }\n");

async function measure(line) {
  const [name, ...args] = line.split(" ");
  printRow(`\`${line}\``, await cost(tool(name), args, { env: { MK_CACHE_DIR: join(scratch, "cache") } }));
}

const [old, next] = ["v1", "v2"].map((folder) => `${folder}/large.localhost.update`);
printHeadings("Command", "CPU time and peak memory");
await measure("mksys large.sdef -o v1");
appendFileSync(join(scratch, "edited/data"), "more");
await measure("mksys large.sdef -o v2");
await measure(`mk bundle verify ${next}`);
await measure(`mk bundle delta ${old} ${next} -o delta`);
await measure(`mk bundle patch ${old} ${next} -o patch`);
await measure(`mk bundle apply ${old} patch -o again`);
printRow("`mkpatch patch`", await costOnDevice(old, "patch"));
