import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

/**
 * For `test.skipIf`: the suite passes with only Node and gcc. CI installs everything, so there a missing
 * program is not excused, and its tests fail.
 */
export function lacks(...programs: string[]) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const isMissing = (program: string) => !folders.some((folder) => existsSync(join(folder, program)));
  return !process.env.MK_TEST_NEEDS_ALL && programs.some(isMissing);
}

/** For `test.skipIf`, on tests that are slow and guard what seldom changes. Without them CI keeps within ten minutes. */
export const skipsSlowTests = !process.env.MK_TEST_SLOW;
