import { tmpdir } from "node:os";
import { join } from "node:path";
import { onDisk, wholeOf } from "../../host/content.ts";
import { type Diagnostic, Failure, fail } from "../../text/diagnostic.ts";
import { Inspector } from "../contents/inspector.ts";
import { type BundleSdk, sdkOf } from "../contents/queries.ts";
import { kindOfFile, placed, within } from "../format/frames.ts";
import { unsealLivePatch } from "../format/live-envelope.ts";
import { withScratchFile } from "../format/output-files.ts";
import { checkSize } from "../format/size.ts";
import { applyUpdate, isPatch } from "../patch/apply.ts";
import { openPatch } from "../patch/format.ts";
import { requireSignature, signatureFileFor } from "../release/signature.ts";
import { checkAgainstBase, checkBundle, checkForMissingSections } from "../verify/bundle.ts";

export interface VerifyOptions {
  /** Bundles that devices may be running. */
  readonly bases?: readonly string[];
  readonly maxBytes?: number;
  readonly publicKeyFile?: string;
  readonly signatureFile?: string;
}

export interface Verification {
  readonly diagnostics: Diagnostic[];
  /** Absent if the file cannot be read, holds neither a system nor an app, or is a patch that has no base. */
  readonly sdk?: BundleSdk;
}

/** Every problem of a bundle, a delta or a patch. */
export async function verifyFile(file: string, options: VerifyOptions = {}): Promise<Diagnostic[]> {
  return (await examineFile(file, options)).diagnostics;
}

export async function examineFile(file: string, options: VerifyOptions): Promise<Verification> {
  const { bases = [], maxBytes, publicKeyFile, signatureFile } = options;
  const found: Diagnostic[] = [];
  try {
    if (signatureFile && !publicKeyFile) fail("missing-key", "a signature can be checked only with --key");
    // First, so that a file from an unknown hand is never unpacked.
    if (publicKeyFile) requireSignature(file, publicKeyFile, signatureFile ?? signatureFileFor(file));
    if (maxBytes !== undefined) found.push(...placed(file, await checkSize(file, maxBytes)));
    if (kindOfFile(file) === "live-patch") {
      checkLivePatch(file, bases);
      return { diagnostics: found };
    }
    const { diagnostics, sdk } = isPatch(file) ? await checkPatch(file, bases) : await checkPack(file, bases);
    return { diagnostics: [...found, ...diagnostics], sdk };
  } catch (cause) {
    if (cause instanceof Failure) return { diagnostics: [...found, ...cause.diagnostics] };
    throw cause;
  }
}

async function checkPack(file: string, bases: readonly string[], name: string = file): Promise<Verification> {
  const inspector = new Inspector();
  const bundle = { ...(await inspector.inspect(file)), file: name };
  const olds = await inspector.inspectAll(bases);
  const ofLeftOut =
    olds.length > 0 ? olds.flatMap((old) => checkAgainstBase(bundle, old)) : checkForMissingSections(bundle);
  return { diagnostics: [...checkBundle(bundle), ...ofLeftOut], sdk: sdkOf(bundle) };
}

function checkLivePatch(file: string, bases: readonly string[]): void {
  unsealLivePatch(wholeOf(onDisk(file)), file);
  if (bases.length === 0) return;
  fail("usage", `${file} is a live patch, whose base the running process checks`, "leave out --base");
}

/** With a base, what the patch gives is checked as well. */
async function checkPatch(file: string, bases: readonly string[]): Promise<Verification> {
  await within(file, async () => openPatch(file));
  const results: Verification[] = [];
  for (const base of bases) {
    await withScratchFile(join(tmpdir(), "result"), async (result) => {
      await applyUpdate(base, file, result);
      results.push(await checkPack(result, [base], file));
    });
  }
  return { diagnostics: results.flatMap(({ diagnostics }) => diagnostics), sdk: results[0]?.sdk };
}
