import type { Command } from "commander";
import { openCache } from "../../build/open-cache.ts";
import { formatSize } from "../../bundle/format/size.ts";
import { printJson } from "../report.ts";

interface CacheFlags {
  readonly json?: boolean;
}

export function define(command: Command): void {
  command
    .addArgument(command.createArgument("[action]", "what to do").choices(["show", "clear"]).default("show"))
    .option("--json", "print the result as JSON")
    .addHelpText(
      "after",
      "\nMK_CACHE_DIR and MK_CACHE_SIZE set its place and limit.\n\nExample:\n  mk cache clear",
    )
    .action((action: "show" | "clear", { json }: CacheFlags) => {
      const cache = openCache(process.env, process.cwd());
      if (action === "clear") cache.clear();
      const { folder, limit } = cache;
      const { entries, bytes } = cache.usage();
      if (json) printJson({ folder, entries, bytes, limit });
      else
        process.stdout.write(`${folder}: ${entries} entries, ${formatSize(bytes)} of ${formatSize(limit)}\n`);
    });
}
