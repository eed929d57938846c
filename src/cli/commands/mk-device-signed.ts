import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Command } from "commander";
import { withScratchFile, writeNewFile } from "../../bundle/format/output-files.ts";
import { fail } from "../../text/diagnostic.ts";
import { atMost, MOST_PIPED_MIB, withInput } from "./mk-device-shared.ts";

export interface SignatureFlags {
  readonly key?: string;
  readonly signature?: string;
}

export function addSignatureOptions(command: Command): Command {
  return command
    .option("--key <file>", "first check the detached signature with this Ed25519 public key")
    .option("--signature <file>", "where the signature is (default: <file>.sig)");
}

/** As `withInput`, but with a key, `use` gets no byte until the signature has held for all of them. */
export async function withSignedInput<T>(
  file: string,
  { key, signature }: SignatureFlags,
  use: (input: AsyncIterable<Buffer>, size?: number) => Promise<T>,
): Promise<T> {
  if (key === undefined) {
    if (signature !== undefined) fail("missing-key", "a signature can be checked only with --key");
    return withInput(file, use);
  }
  if (file === "-" && signature === undefined) {
    fail("missing-signature", "standard input has no signature beside it", "name its file with --signature");
  }
  const { requireSignature, signatureFileFor } = await import("../../bundle/release/signature.ts");
  // A copy, so that what is installed is what was checked, even if the file is a pipe or is being replaced.
  return withScratchFile(join(tmpdir(), "signed"), async (copy) => {
    await withInput(file, (input, size) =>
      writeNewFile(copy, size ? input : atMost(MOST_PIPED_MIB, input, file)),
    );
    requireSignature(file, key, signature ?? signatureFileFor(file), copy);
    return withInput(copy, use);
  });
}
