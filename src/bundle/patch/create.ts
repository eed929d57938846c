import { onDisk } from "../../host/content.ts";
import { fail, warning } from "../../text/diagnostic.ts";
import { planStep, type ReleaseOptions, type Saving, savingOf } from "../delta.ts";
import { hexDigest } from "../digest.ts";
import { isSigned } from "../facts.ts";
import { type Bundle, Inspector } from "../inspect.ts";
import { refuseToReplace, withSpool, writeChunksWhole } from "../output.ts";
import { PatchEncoder } from "./encode.ts";
import { patchChunks } from "./format.ts";

const SIGNED = warning(
  "signed-sections",
  "IMA-signed sections that changed are carried whole, to keep their signatures",
);

/** A patch between two systems, or between two versions of one app. */
export async function writePatch(
  oldFile: string,
  newFile: string,
  file: string,
  options: ReleaseOptions = {},
): Promise<Saving> {
  refuseToReplace([oldFile, newFile], file);
  return withSpool(file, async (spool) => {
    const inspector = new Inspector(spool);
    const [old, next] = [await inspector.inspect(oldFile), await inspector.inspect(newFile)];
    for (const bundle of [old, next]) requireFiles(bundle);
    const step = planStep([old], next, options);
    const encoder = new PatchEncoder(old);
    const body = await spool.keep(encoder.body(next, step.unchanged));
    const digests = {
      base: hexDigest("sha256", onDisk(oldFile)),
      result: hexDigest("sha256", onDisk(newFile)),
      content: encoder.contentDigest(),
    };
    const size = await writeChunksWhole(file, patchChunks(digests, body));
    const warnings = next.parts.some(isSigned) ? [...step.warnings, SIGNED] : step.warnings;
    return savingOf(file, size, next, { ...step, warnings });
  });
}

function requireFiles({ file, parts }: Bundle): void {
  if (parts[0]?.items.size === 0) fail("nothing-to-patch", `${file} holds neither a system nor an app`);
}
