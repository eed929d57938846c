import { createPrivateKey, createPublicKey, type KeyObject, sign, verify } from "node:crypto";
import { existsSync } from "node:fs";
import { onDisk } from "../../host/content.ts";
import { writeFileWhole } from "../../host/whole.ts";
import { fail } from "../../text/diagnostic.ts";
import { commandHint } from "../../text/shell.ts";
import { hexDigest } from "../format/digest.ts";
import { refuseToReplace } from "../format/output-files.ts";

const FORMAT = "mktools signature 1";
/** More than any key or signature takes. */
const MAX_FILE_BYTES = 64 * 1024;

export function signatureFileFor(file: string): string {
  return `${file}.sig`;
}

/** Ed25519 needs its whole message at once, so what is signed is a statement of the file's SHA-256. */
function statementOf(sha256: string): string {
  return `${FORMAT}\nsha256 ${sha256}\n`;
}

/** Gives the SHA-256 that it signed. */
export function signFile(file: string, privateKeyFile: string, signatureFile: string): string {
  refuseToReplace([file, privateKeyFile], signatureFile);
  const key = readKey(privateKeyFile, "private");
  const sha256 = hexDigest("sha256", onDisk(file));
  const signature = sign(null, Buffer.from(statementOf(sha256)), key);
  writeFileWhole(signatureFile, `${statementOf(sha256)}ed25519 ${signature.toString("base64")}\n`);
  return sha256;
}

/** Fails unless the holder of the key signed just these bytes. They are read from `copy`. */
export function requireSignature(
  file: string,
  publicKeyFile: string,
  signatureFile: string,
  copy: string = file,
): void {
  const key = readKey(publicKeyFile, "public");
  if (!existsSync(signatureFile)) {
    fail(
      "missing-signature",
      `${signatureFile} does not exist`,
      `${howToSign(file, publicKeyFile, signatureFile)}, or give --signature`,
    );
  }
  const [, format, sha256 = "", signature = ""] =
    /^(.*)\r?\nsha256 (\w+)\r?\ned25519 (\S+)\s*$/.exec(readSmall(signatureFile)) ?? [];
  if (format !== FORMAT) fail("bad-signature", `${signatureFile} is not in the format '${FORMAT}'`);
  if (!verify(null, Buffer.from(statementOf(sha256)), key, Buffer.from(signature, "base64"))) {
    fail("bad-signature", `${signatureFile} was not made with the key of ${publicKeyFile}`);
  }
  if (sha256 !== hexDigest("sha256", onDisk(copy))) {
    fail(
      "bad-signature",
      `${file === "-" ? "standard input" : file} is not the file that ${signatureFile} signs`,
    );
  }
}

function howToSign(file: string, publicKeyFile: string, signatureFile: string): string {
  const privateKeyFile = publicKeyFile.replace(/(?:\.pub)?$/, ".key");
  if (!existsSync(file) || !existsSync(privateKeyFile)) return "make it as 'mk bundle sign --help' shows";
  const output = signatureFile === signatureFileFor(file) ? [] : ["-o", signatureFile];
  return `make it with ${commandHint("mk", "bundle", "sign", file, "--key", privateKeyFile, ...output)}`;
}

function readKey(file: string, kind: "private" | "public"): KeyObject {
  const pem = readSmall(file);
  try {
    const key = kind === "private" ? createPrivateKey(pem) : createPublicKey(pem);
    if (key.asymmetricKeyType === "ed25519") return key;
  } catch {
    // OpenSSL's reasons say less than the message below.
  }
  return fail(
    "bad-key",
    `${file} is not an unencrypted Ed25519 ${kind} key in PEM format`,
    "make a private key with: openssl genpkey -algorithm ed25519 -out release.key",
    "and its public key with: openssl pkey -in release.key -pubout -out release.pub",
  );
}

function readSmall(file: string): string {
  const content = onDisk(file);
  return content.read(0, Math.min(content.size, MAX_FILE_BYTES)).toString();
}
