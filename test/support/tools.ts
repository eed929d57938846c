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
