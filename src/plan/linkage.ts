import { basename, dirname, isAbsolute } from "node:path";
import { type Linkage, linkageOf } from "../elf/queries.ts";
import { runPathIn } from "../elf/run-path.ts";
import type { Disk } from "../execute/disk.ts";
import { oncePerBuild, type PlanContext } from "./context.ts";

/** Absent for a file that is not ELF. */
export const linkageAt: (context: PlanContext, path: string) => Linkage | undefined = oncePerBuild(
  (_, path) => linkageOf(path),
);

export const runPathAt: (context: PlanContext, path: string) => readonly string[] = oncePerBuild((_, path) =>
  runPathIn(path),
);

/** This machine's copy of a library that another file needs by `name`. */
export function findLibrary(
  context: PlanContext,
  disk: Disk,
  name: string,
  searchPath: readonly string[],
): string | undefined {
  const folders = isAbsolute(name) ? [dirname(name)] : searchPath;
  return disk.lookUp({ folders, names: [basename(name)] }).find((path) => linkageAt(context, path));
}
