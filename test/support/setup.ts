import { mkdtempSync, realpathSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { execa } from "execa";

/** Tests run the commands as shipped, and keep all their files, the cache too, in one throwaway folder. */
export default async function setup() {
  await execa(process.execPath, ["scripts/build.js"], { stdio: "inherit" });
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "mktools-test-")));
  process.env.MK_TEST_SCRATCH = scratch;
  return () => rm(scratch, { recursive: true, force: true });
}
