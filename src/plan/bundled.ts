import { realpathSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Disk } from "../execute/disk.ts";
import { statOf } from "../host/stamp.ts";
import type { Bundles, FileMapping, Root } from "../model/types.ts";
import { error, Failure } from "../text/diagnostic.ts";
import type { PlanContext } from "./context.ts";
import { bundledMode } from "./modes.ts";

const OUTPUT_SUFFIXES = [".update", ".signed.update", ".app", ".signed.app"];
const UNDECODABLE = "\uFFFD";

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
    const stats = statOf(source) ?? refuse(mapping, source, whyMissing(source));
    if (stats.isFile()) {
      const mode = bundledMode(mapping.permissions, source, context.sdk.release);
      files.push({ source, destination: destination.slice(1), mode, mapping });
      return;
    }
    if (!stats.isDirectory()) refuse(mapping, source, "is neither a file nor a folder");
    if (!bundles.dirs.includes(mapping)) refuse(mapping, source, "is a folder; list it under 'dir:'");
    const real = realpathSync.native(source);
    if (parents.includes(real)) refuse(mapping, source, "is a link to a folder that contains it");
    for (const name of disk.list(source)) {
      const child = join(source, name);
      if (!isMadeByBuild(context, child)) add(mapping, child, join(destination, name), [...parents, real]);
    }
  };
  for (const mapping of [...bundles.files, ...bundles.dirs, ...bundles.binaries]) {
    add(mapping, mapping.source, join("/", mapping.destination), []);
  }
  return files;
}

/** A bundled folder may hold the build's own results, and each bundle would then hold the one before it. */
function isMadeByBuild({ settings, model, toolchain }: PlanContext, path: string): boolean {
  if (path === settings.workDir || path === settings.debugDir) return true;
  if (dirname(path) !== settings.outputDir) return false;
  const stem = `${nameOf(model.root)}.${toolchain.target}`;
  return OUTPUT_SUFFIXES.some((suffix) => basename(path) === stem + suffix);
}

function nameOf(root: Root | undefined): string {
  if (root?.kind === "system") return root.system.name;
  return root?.kind === "app" ? root.app.name : "";
}

function whyMissing(path: string): string {
  return path.includes(UNDECODABLE)
    ? "has a name that is not UTF-8; rename it"
    : "does not exist, or is a broken link";
}

function refuse({ span }: FileMapping, path: string, why: string): never {
  throw new Failure([error("cannot-bundle", `'${path}' ${why}`, span)]);
}
