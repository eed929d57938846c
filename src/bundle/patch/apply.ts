import { onDisk } from "../../host/content.ts";
import { type Diagnostic, Failure, fail, hasErrors } from "../../text/diagnostic.ts";
import { type Bundle, Inspector } from "../contents/inspector.ts";
import { hexDigest } from "../format/digest.ts";
import { kindOfFile, within } from "../format/frames.ts";
import { type Spool, withScratchFile, withSpool } from "../format/output-files.ts";
import { writePack } from "../format/write-pack.ts";
import { type ReleaseOptions, requireRelated } from "../release/delta.ts";
import { writeRestored } from "../release/restore.ts";
import { checkBundle } from "../verify/bundle.ts";
import { checkFramework, checkSuccession } from "../verify/succession.ts";
import { type Base, bundleBase, installedBase } from "./base.ts";
import { PatchDecoder } from "./decode.ts";
import { type Digests, failWrongBase, openPatch } from "./format.ts";

export interface Applied {
  readonly file: string;
  readonly size: number;
  readonly sha256: string;
  /** Of a patch: whether the new bundle came back byte for byte, and not only file for file. */
  readonly isIdentical?: boolean;
}

export function isPatch(file: string): boolean {
  return kindOfFile(file) === "patch";
}

/** Does what mkpatch does on a device: makes an update pack of a patch and a folder like /legato. Gives its size. */
export function patchToPack(patchFile: string, legatoFolder: string, file: string): Promise<number> {
  return withSpool(file, (spool) => writeAsDelta(patchFile, installedBase(legatoFolder), spool, file));
}

/** Makes the full new bundle of the old one and a delta or a patch. If anything is wrong, nothing is written. */
export function applyUpdate(
  oldFile: string,
  updateFile: string,
  file: string,
  options: ReleaseOptions = {},
): Promise<Applied> {
  return withSpool(file, async (spool) => {
    const digests = isPatch(updateFile)
      ? await within(updateFile, async () => digestsFor(oldFile, updateFile))
      : undefined;
    const inspector = new Inspector(spool);
    const old = await inspector.inspect(oldFile);
    const size = await withScratchFile(file, async (scratch) => {
      if (digests) await within(updateFile, () => writeAsDelta(updateFile, bundleBase(old), spool, scratch));
      const delta = { ...(await inspector.inspect(digests ? scratch : updateFile)), file: updateFile };
      // A patch has its own digests to show that it is sound.
      const found = digests ? checkFramework(delta, old) : checkDelta(old, delta, options);
      if (hasErrors(found)) throw new Failure(found);
      return writeRestored(old, delta, file);
    });
    const sha256 = hexDigest("sha256", onDisk(file));
    return { file, size, sha256, isIdentical: digests && digests.result === sha256 };
  });
}

function digestsFor(oldFile: string, patchFile: string): Digests {
  const { digests } = openPatch(patchFile);
  const sha256 = hexDigest("sha256", onDisk(oldFile));
  if (sha256 === digests.base) return digests;
  if (sha256 === digests.result)
    fail("wrong-base", `the patch is already applied: ${oldFile} is the bundle that it gives`);
  return failWrongBase(`${oldFile} does not have the SHA-256 ${digests.base}`);
}

function checkDelta(old: Bundle, delta: Bundle, { allowRename }: ReleaseOptions): Diagnostic[] {
  if (!allowRename) requireRelated(old, delta);
  return [...checkBundle(old), ...checkBundle(delta), ...checkSuccession(delta, old)];
}

async function writeAsDelta(patchFile: string, base: Base, spool: Spool, file: string): Promise<number> {
  return writePack(file, await new PatchDecoder(openPatch(patchFile), base, spool).sections());
}
