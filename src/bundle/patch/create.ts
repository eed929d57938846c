import { onDisk } from "../../host/content.ts";
import { type Diagnostic, fail, warning } from "../../text/diagnostic.ts";
import { type Bundle, Inspector, type Item } from "../contents/inspector.ts";
import { isSigned } from "../contents/queries.ts";
import { hexDigest } from "../format/digest.ts";
import { refuseToReplace, withSpool, writeChunksWhole } from "../format/output-files.ts";
import { formatSize } from "../format/size.ts";
import { planStep, type ReleaseOptions, type Saving, savingOf } from "../release/delta.ts";
import { PatchEncoder } from "./encode.ts";
import { patchChunks, type Version } from "./format.ts";
import { versionReadBy } from "./mkpatch.ts";

const SIGNED = warning(
  "signed-sections",
  "IMA-signed sections that changed are carried whole, to keep their signatures",
);

export interface PatchOptions extends ReleaseOptions {
  /** The latest version of the format that devices read. By default, that of the old bundle's mkpatch. */
  readonly patchVersion?: Version;
  /** No device was flashed with a stripped image, so the patch may lean on symbols too. */
  readonly unstripped?: boolean;
}

export interface PatchSaving extends Saving {
  /** The version of the format that was written. */
  readonly patchVersion: Version;
}

/** A patch between two systems, or between two versions of one app. */
export async function writePatch(
  oldFile: string,
  newFile: string,
  file: string,
  options: PatchOptions = {},
): Promise<PatchSaving> {
  refuseToReplace([oldFile, newFile], file);
  return withSpool(file, async (spool) => {
    const inspector = new Inspector(spool);
    const [old, next] = [await inspector.inspect(oldFile), await inspector.inspect(newFile)];
    for (const bundle of [old, next]) requireFiles(bundle);
    const step = planStep([old], next, options);
    const encoder = new PatchEncoder(old, {
      version: options.patchVersion ?? versionReadBy(old),
      mayBeStripped: !options.unstripped,
    });
    const body = await spool.keep(encoder.body(next, step.unchanged));
    const digests = {
      base: hexDigest("sha256", onDisk(oldFile)),
      result: hexDigest("sha256", onDisk(newFile)),
      content: encoder.contentDigest(),
    };
    const size = await writeChunksWhole(file, patchChunks({ version: encoder.version, digests, body }));
    const warnings = [...step.warnings];
    if (next.parts.some(isSigned)) warnings.push(SIGNED);
    if (encoder.resent.length > 0) warnings.push(symbolsResent(old, next, encoder.resent, options));
    return { ...savingOf(file, size, next, { ...step, warnings }), patchVersion: encoder.version };
  });
}

function symbolsResent(
  old: Bundle,
  next: Bundle,
  resent: readonly Item[],
  { patchVersion }: PatchOptions,
): Diagnostic {
  const largest = resent.reduce((left, right) => (right.size > left.size ? right : left));
  const files = resent.length === 1 ? "1 unchanged file" : `${resent.length} unchanged files`;
  const message = `the patch is larger than its changes: in format 1 it carries the symbols of ${files}, which a flashed device lacks`;
  const isLast = versionReadBy(old) < versionReadBy(next);
  const why = `${old.file} does not show a mkpatch that reads format 2; if devices have one, add --patch-version 2`;
  const notes = [
    `the largest is ${largest.path}, of ${formatSize(largest.size)}`,
    ...(patchVersion ? [] : [why]),
    ...(isLast ? [`patches from ${next.file} on are in format 2, which leaves them out`] : []),
    "if no device was flashed with a stripped image, add --unstripped",
  ];
  return warning("symbols-resent", message, undefined, { notes: notes.map((note) => ({ message: note })) });
}

function requireFiles({ file, parts }: Bundle): void {
  if (parts[0]?.items.size === 0) fail("nothing-to-patch", `${file} holds neither a system nor an app`);
}
