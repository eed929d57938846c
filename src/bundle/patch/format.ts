// The constants of docs/patch-format.md. runtime/patcher has the same in C.
import { createHash } from "node:crypto";
import { type Content, chunksOf, onDisk, slice } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { hexDigest } from "../digest.ts";
import { isPlainPath } from "../entry.ts";
import { PATCH_MAGIC } from "../frames.ts";

export const SECTION = { end: 0, kept: 1, built: 2, verbatim: 3 } as const;
export const ENTRY = { end: 0, folder: 1, link: 2, keptLink: 3, file: 4, keptFile: 5 } as const;
export const STEP = { literal: 0, raw: 1, source: 2, seek: 3, copy: 4, edit: 5, indented: 6 } as const;

/** Of one `literal`, `raw` or `edit` step. */
export const MAX_STEP_BYTES = 65_535;
export const MAX_INDENT = 16;
/** The name of the system's section. No app has it. */
export const SYSTEM = "";

const VERSION = 1;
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

/** Whether a device keeps this file of a section just as it was in the bundle. */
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

export function* patchChunks({ base, result, content }: Digests, body: Content): Generator<Buffer> {
  const head = Buffer.concat([PATCH_MAGIC, Buffer.of(VERSION), Buffer.from(base + result + content, "hex")]);
  const check = createHash("sha256").update(head);
  yield head;
  for (const chunk of chunksOf(body)) {
    check.update(chunk);
    yield chunk;
  }
  yield check.digest().subarray(0, CHECK_BYTES);
}

/** Fails unless the file is a whole patch of a known version. */
export function openPatch(file: string): { digests: Digests; body: Content } {
  const patch = onDisk(file);
  const head = patch.read(0, Math.min(patch.size, HEAD_BYTES));
  if (!head.subarray(0, PATCH_MAGIC.length).equals(PATCH_MAGIC)) fail("not-a-patch", "this is not a patch");
  const version = head[PATCH_MAGIC.length] ?? VERSION;
  if (version !== VERSION) {
    fail(
      "unknown-patch-version",
      `the patch is in format ${version}, and this mktools knows only ${VERSION}`,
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
