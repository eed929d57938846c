import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";

/** The first shows that Legato's own tools have built here, so it goes last. */
const RECORDS = ["mktool_args", ".ninja_log"] as const;

/**
 * Our generated files take the places of those of Legato's tools. Should those build here again, as after
 * `mktools adopt --undo`, they must not take ours for their own.
 */
export function forgetOriginalBuild(workDir: string): void {
  if (!existsSync(join(workDir, RECORDS[0]))) return;
  for (const name of RECORDS.toReversed()) rmSync(join(workDir, name), { force: true });
}
