import { lstatSync, readlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { type Entry, linkEntry } from "../bundle/format/entry.ts";
import type { Disk } from "../execute/disk.ts";
import { isAtLeast } from "../toolchain/release.ts";
import { PROGRAM_MODE } from "./chore.ts";
import type { PlanContext } from "./context.ts";
import { copyEntry } from "./copies.ts";
import { planSdkLibrary } from "./sdk.ts";

const TOP_LEVEL = /^(?:bin|lib)\/[^./][^/]*$/;
/** Up to 21.05, a framework may have Python bindings. */
const PYTHON_PACKAGE = /^lib\/.+\/site-packages\//;

/** What a system's bundle takes from the SDK. */
export function frameworkEntries(context: PlanContext, disk: Disk): Entry[] {
  const { sdk } = context;
  if (sdk.kind === "built-in") {
    const { path } = planSdkLibrary(context);
    return [copyEntry(context, disk, `lib/${basename(path)}`, path, PROGRAM_MODE)];
  }
  const mayHavePython = !isAtLeast(sdk.release, "master");
  const entriesIn = (folder: string): Entry[] =>
    [...disk.list(join(sdk.frameworkDir, folder))].flatMap((name) => {
      const [path, source] = [`${folder}/${name}`, join(sdk.frameworkDir, folder, name)];
      const stats = lstatSync(source);
      if (stats.isDirectory()) return mayHavePython ? entriesIn(path) : [];
      if (!TOP_LEVEL.test(path) && !PYTHON_PACKAGE.test(path)) return [];
      disk.observe(source);
      if (stats.isSymbolicLink()) return linkEntry(path, readlinkSync(source));
      // The umask of whoever built or unpacked the SDK must not reach the bundle.
      const mode = stats.mode & 0o100 ? PROGRAM_MODE : 0o644;
      return stats.isFile() ? copyEntry(context, disk, path, source, mode) : [];
    });
  return ["bin", "lib"].flatMap(entriesIn);
}
