import { existsSync, lutimesSync, rmSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { chunksOf, onDisk, wholeOf } from "../../host/content.ts";
import type { Variables } from "../../host/variables.ts";
import { draftBeside } from "../../host/whole.ts";
import { fail } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { locate } from "../../text/find.ts";
import { writeTree } from "../contents/extract-members.ts";
import { arrange, dataEntry, type Entry, fileEntry } from "../format/entry.ts";
import { writeChunksWhole } from "../format/output-files.ts";
import { DEFAULT_MTIME, type PayloadOptions } from "../format/payload.ts";
import { CERTIFICATE_FILE, PROPERTIES_FILE } from "../format/properties.ts";
import { appLinks, hashEntries, type Staged } from "../format/stage.ts";
import { frame, writePack } from "../format/write-pack.ts";

const SCRIPT = "ima-sign.sh";

export interface SignerSettings {
  readonly key: string;
  readonly certificate: string;
  readonly sdkRoot: string;
  readonly variables: Variables;
  readonly cwd: string;
}

/** Paths are absolute. */
export interface Signer {
  readonly key: string;
  readonly certificate: string;
  readonly script: string;
  readonly fakeroot: string;
  readonly variables: Variables;
}

export interface SigningOptions extends PayloadOptions {
  /** Runs the script. It is the caller's, so that a build that is interrupted can stop it. */
  attempt(command: {
    readonly args: readonly string[];
    readonly cwd: string;
    readonly variables: Variables;
  }): Promise<{ readonly stdout: string; readonly stderr: string; readonly failure?: string }>;
}

/** Fails if anything that signing needs is missing. */
export function findSigner({ key, certificate, sdkRoot, variables, cwd }: SignerSettings): Signer {
  const bin = join(sdkRoot, "bin");
  const folders = [bin, ...(variables.PATH?.split(delimiter) ?? [])].map((folder) => resolve(cwd, folder));
  const find = (name: string): string | undefined => locate(diskFiles(), { name, folders });
  const existing = (what: string, path: string): string => {
    if (!existsSync(resolve(cwd, path))) fail("missing-signing-file", `the ${what} '${path}' does not exist`);
    return resolve(cwd, path);
  };
  return {
    key: existing("private key", key),
    certificate: existing("certificate", certificate),
    script:
      find(SCRIPT) ??
      fail(
        "missing-signing-tool",
        `cannot sign: ${SCRIPT} is neither in ${bin} nor on PATH`,
        "it comes with Legato, in 3rdParty/ima-support-tools: check that out, and set LEGATO_ROOT",
      ),
    fakeroot: find("fakeroot") ?? fail("missing-signing-tool", "cannot sign: fakeroot is not on PATH"),
    variables: { ...variables, PATH: folders.join(delimiter) },
  };
}

/** The section as it is signed, under a new md5. For a system, `apps` gives the md5s of the signed apps. */
export function withCertificate(staged: Staged, signer: Signer, apps?: ReadonlyMap<string, string>): Staged {
  const links = new Map(appLinks(apps ?? new Map()).map((link) => [link.path, link]));
  const relinked = staged.entries.map((entry) => links.get(entry.path) ?? entry);
  // Unlike the first md5, this one covers info.properties, as it was before signing.
  const { md5, hashed } = hashEntries([...relinked, certificateEntry(signer)]);
  const entries = hashed.map((entry) => {
    if (entry.kind !== "file" || entry.path !== PROPERTIES_FILE) return entry;
    return dataEntry(entry.path, wholeOf(entry.content).toString().replaceAll(staged.header.md5, md5));
  });
  return { header: { ...staged.header, md5 }, entries };
}

/** `staged` comes from `withCertificate`; `appPacks` follow it in the pack. Gives the pack's size. */
export function writeSignedPack(
  path: string,
  staged: Staged,
  signer: Signer,
  options: SigningOptions,
  appPacks: readonly string[] = [],
): Promise<number> {
  return writePack(path, [
    frame(staged.header, signed(staged.entries, signer, options, path), path),
    ...appPacks,
  ]);
}

/** A signed binary package. Gives its size. */
export function writeSignedArchive(
  path: string,
  entries: readonly Entry[],
  signer: Signer,
  options: SigningOptions,
): Promise<number> {
  return writeChunksWhole(path, signed([...entries, certificateEntry(signer)], signer, options, path));
}

function certificateEntry({ certificate }: Signer): Entry {
  return fileEntry(CERTIFICATE_FILE, certificate, 0o644);
}

/** The script signs the files of a folder and makes the archive itself, since signatures are attributes. */
async function* signed(
  entries: readonly Entry[],
  { fakeroot, script, key, variables }: Signer,
  { mtime = DEFAULT_MTIME, attempt }: SigningOptions,
  output: string,
): AsyncGenerator<Buffer> {
  const work = draftBeside(resolve(output));
  try {
    const [staging, archive] = [join(work, "staging.signed"), join(work, "signed.tar.bz2")];
    const arranged = arrange(entries);
    await writeTree(arranged, staging);
    for (const { path } of arranged) lutimesSync(join(staging, path), mtime, mtime);
    const args = [fakeroot, script, "--sign", "-y", "legato", "-d", staging, "-t", archive, "-p", key];
    const { stdout, stderr, failure } = await attempt({ args, cwd: work, variables });
    if (failure || !existsSync(archive)) {
      const printed = `${stdout}\n${stderr}`.split("\n").filter(Boolean);
      fail("signing-failed", `${script} ${failure ?? "made no archive"}`, ...printed);
    }
    yield* chunksOf(onDisk(archive));
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
