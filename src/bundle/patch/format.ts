// The constants of docs/patch-format.md. runtime/patcher has the same in C.
import { createHash } from "node:crypto";
import { type Content, chunksOf, onDisk, slice } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { hexDigest } from "../format/digest.ts";
import { isPlainPath } from "../format/entry.ts";
import { PATCH_MAGIC } from "../format/frames.ts";

export const SECTION = { end: 0, kept: 1, built: 2, verbatim: 3 } as const;
export const ENTRY = { end: 0, folder: 1, link: 2, keptLink: 3, file: 4, keptFile: 5, keptCode: 6 } as const;
export const STEP = { literal: 0, raw: 1, source: 2, seek: 3, copy: 4, edit: 5, indented: 6 } as const;

/** Of one `literal`, `raw` or `edit` step. */
export const MAX_STEP_BYTES = 65_535;
export const MAX_INDENT = 16;
/** The name of the system's section. No app has it. */
export const SYSTEM = "";

/** Each has all of the one before. Version 2 adds the entry `keptCode`. */
export const VERSIONS = [1, 2] as const;
export type Version = (typeof VERSIONS)[number];
export const LATEST_VERSION: Version = 2;

const DIGEST_BYTES = 32;
const CHECK_BYTES = 8;
const HEAD_BYTES = PATCH_MAGIC.length + 1 + 3 * DIGEST_BYTES;

/** SHA-256 sums, in hex. */
export interface Digests {
  /** Of the old bundle's file. */
  readonly base: string;
  /** Of the new bundle's file. */
  readonly result: string;
  /** Of the sections before compression, which is all that a device can check. */
  readonly content: string;
}

export interface Patch {
  readonly version: Version;
  readonly digests: Digests;
  readonly body: Content;
}

/** Whether a device keeps this file of a section as it was installed. */
export function isKeptOnDevice(section: string, path: string): boolean {
  if (!isPlainPath(path)) return false;
  if (section === SYSTEM) return /^(bin|lib|modules)\//.test(path);
  // Not info.properties: a device that already has an app's md5 keeps the copy from an earlier bundle.
  return path === "root.cfg" || path.startsWith("read-only/");
}

/** What the content digest takes in before a section's bytes. */
export function sectionLabel(name: string, md5: string): string {
  return `${name}\0${md5}\0`;
}

export function* patchChunks({ version, digests, body }: Patch): Generator<Buffer> {
  const { base, result, content } = digests;
  const head = Buffer.concat([PATCH_MAGIC, Buffer.of(version), Buffer.from(base + result + content, "hex")]);
  const check = createHash("sha256").update(head);
  yield head;
  for (const chunk of chunksOf(body)) {
    check.update(chunk);
    yield chunk;
  }
  yield check.digest().subarray(0, CHECK_BYTES);
}

/** Fails unless the file is a whole patch of a known version. */
export function openPatch(file: string): Patch {
  const patch = onDisk(file);
  const head = patch.read(0, Math.min(patch.size, HEAD_BYTES));
  if (!head.subarray(0, PATCH_MAGIC.length).equals(PATCH_MAGIC)) fail("not-a-patch", "this is not a patch");
  const stated = head[PATCH_MAGIC.length] ?? LATEST_VERSION;
  const version = VERSIONS.find((known) => known === stated);
  if (!version) {
    fail(
      "unknown-patch-version",
      `the patch is in format ${stated}, and this mktools knows only 1 to ${LATEST_VERSION}`,
    );
  }
  const checked = patch.size - CHECK_BYTES;
  if (checked <= HEAD_BYTES) failDamaged("it is cut off");
  if (
    !hexDigest("sha256", slice(patch, 0, checked)).startsWith(
      patch.read(checked, CHECK_BYTES).toString("hex"),
    )
  ) {
    failDamaged("its checksum is wrong");
  }
  const digest = (index: number): string => {
    const start = PATCH_MAGIC.length + 1 + index * DIGEST_BYTES;
    return head.toString("hex", start, start + DIGEST_BYTES);
  };
  return {
    version,
    digests: { base: digest(0), result: digest(1), content: digest(2) },
    body: slice(patch, HEAD_BYTES, checked - HEAD_BYTES),
  };
}

export function failWrongBase(why: string): never {
  return fail("wrong-base", `the patch was made for another base: ${why}`);
}

/** The old files steer the decoding. So once the checksum has held, nonsense in the body means other old files. */
export function failMisread(why: string): never {
  return failWrongBase(`with these files it makes no sense: ${why}`);
}

function failDamaged(why: string): never {
  return fail("damaged-patch", `the patch is damaged: ${why}`, "copy or make it again");
}
