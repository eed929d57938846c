// The outside of a live patch: enough to tell that one is whole. docs/live-patch-format.md describes it.
import { gzipSync } from "node:zlib";
import { fail } from "../../text/diagnostic.ts";

export const LIVE_PATCH_MAGIC: Buffer = Buffer.from("MKLIVEP");
const LIVE_PATCH_VERSION = 1;

const LENGTH_AT = LIVE_PATCH_MAGIC.length + 1;
const CHECKSUM_AT = LENGTH_AT + 4;
const BODY_AT = CHECKSUM_AT + 4;
const COPY_AGAIN = "copy or make it again";

export function sealLivePatch(body: Buffer): Buffer {
  const head = Buffer.alloc(BODY_AT);
  LIVE_PATCH_MAGIC.copy(head);
  head.writeUInt8(LIVE_PATCH_VERSION, LIVE_PATCH_MAGIC.length);
  head.writeUInt32LE(BODY_AT + body.length, LENGTH_AT);
  head.writeUInt32LE(crc32(body), CHECKSUM_AT);
  return Buffer.concat([head, body]);
}

/** Gives what follows the checksum. `name` is what a failure calls the file. */
export function unsealLivePatch(bytes: Buffer, name: string): Buffer {
  if (!bytes.subarray(0, LIVE_PATCH_MAGIC.length).equals(LIVE_PATCH_MAGIC)) {
    fail("not-a-live-patch", `${name} is not a live patch`, "'mk live patch --help' shows how to make one");
  }
  if (bytes.length < BODY_AT) failDamaged(name, "is cut off");
  const version = bytes.readUInt8(LIVE_PATCH_MAGIC.length);
  if (version !== LIVE_PATCH_VERSION) {
    const message = `${name} is a live patch of version ${version}, and this mktools reads version ${LIVE_PATCH_VERSION}`;
    fail("unknown-version", message, "use the mktools that made it");
  }
  const length = bytes.readUInt32LE(LENGTH_AT);
  if (bytes.length !== length) failDamaged(name, `has ${bytes.length} bytes, and should have ${length}`);
  const body = bytes.subarray(BODY_AT);
  if (crc32(body) !== bytes.readUInt32LE(CHECKSUM_AT)) failDamaged(name, "does not match its checksum");
  return body;
}

export function failDamaged(name: string, problem: string): never {
  return fail("damaged-live-patch", `the live patch ${name} ${problem}`, COPY_AGAIN);
}

/** From the end of a gzip stream, since Node has no `crc32` before 20.15. */
function crc32(bytes: Buffer): number {
  const stream = gzipSync(bytes, { level: 0 });
  return stream.readUInt32LE(stream.length - 8);
}
