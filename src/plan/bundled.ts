import { realpathSync } from "node:fs";
import { join } from "node:path";
import type { Disk } from "../execute/disk.ts";
import { statOf } from "../execute/stamp.ts";
import type { Bundles, FileMapping, Permissions } from "../model/types.ts";
import { error, Failure } from "../text/diagnostic.ts";
import type { PlanContext } from "./context.ts";

/** One file of a `bundles:` section, or of a folder that it names. */
export interface BundledFile {
  readonly source: string;
  /** Below the root of the app or module, without a leading slash. */
  readonly destination: string;
  readonly mode: number;
  readonly mapping: FileMapping;
}

/** As the disk is now: an external build may have made some of them. Symlinks are followed. */
export function bundledFiles(context: PlanContext, disk: Disk, bundles: Bundles): BundledFile[] {
  const files: BundledFile[] = [];
  const add = (
    mapping: FileMapping,
    source: string,
    destination: string,
    parents: readonly string[],
  ): void => {
    const stats = statOf(source) ?? refuse(mapping, source, "does not exist, or is a broken link");
    if (stats.isFile()) {
      files.push({ source, destination: destination.slice(1), mode: modeOf(mapping.permissions), mapping });
      return;
    }
    if (!stats.isDirectory()) refuse(mapping, source, "is neither a file nor a folder");
    if (!bundles.dirs.includes(mapping)) refuse(mapping, source, "is a folder; list it under 'dir:'");
    const real = realpathSync.native(source);
    if (parents.includes(real)) refuse(mapping, source, "is a link to a folder that contains it");
    for (const name of disk.list(source)) {
      const child = join(source, name);
      if (child !== context.settings.workDir)
        add(mapping, child, join(destination, name), [...parents, real]);
    }
  };
  for (const mapping of [...bundles.files, ...bundles.dirs, ...bundles.binaries]) {
    add(mapping, mapping.source, join("/", mapping.destination), []);
  }
  return files;
}

/** The permissions are those of "others", which is what a sandboxed app is. */
function modeOf({ read, write, execute }: Permissions): number {
  return (execute ? 0o751 : 0o640) | (read ? 0o004 : 0) | (write ? 0o002 : 0);
}

function refuse({ span }: FileMapping, path: string, why: string): never {
  throw new Failure([error("cannot-bundle", `'${path}' ${why}`, span)]);
}
