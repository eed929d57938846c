import { ChunkReader } from "../../host/chunk-reader.ts";
import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { type Header, headerLength, parseHeader, payloadSize, sectionName } from "./header.ts";
import { Budget, failLimit, LIMITS } from "./limits.ts";
import { LIVE_PATCH_MAGIC } from "./live-envelope.ts";
import { type Member, readArchive } from "./tar/read.ts";

/** Read its payload or its members before asking for the next section, or neither. */
export interface Section {
  readonly header: Header;
  /** As they stand in the pack. */
  readonly headerBytes: Buffer;
  readonly payloadOffset: number;
  payload(): AsyncGenerator<Buffer>;
  members(): AsyncGenerator<Member>;
}

export interface ReadOptions {
  /** Takes sections in any number and order, which a device does not. */
  readonly anyOrder?: boolean;
}

/**
 * Streams an update pack from a file or from chunks, by a device's rules. The failures `bad-package`,
 * `cut-off-bundle` and `bundle-limit` come from here, `damaged-payload` and `unsafe-payload` from members.
 */
export async function* readSections(
  pack: string | Chunks,
  options: ReadOptions = {},
): AsyncGenerator<Section> {
  const input = new ChunkReader(typeof pack === "string" ? chunksOf(onDisk(pack)) : pack);
  const budget = new Budget();
  let first: Header | undefined;
  try {
    for (let count = 1; !first || (await input.peek()).length > 0; count++) {
      if (count > LIMITS.sections) failLimit("the number of sections", LIMITS.sections);
      if (first && first.command !== "updateSystem" && !options.anyOrder) {
        fail("bad-package", `a device takes nothing after a lone ${first.command} section, but more follows`);
      }
      const headerBytes = await takeHeader(input);
      if (!headerBytes) return;
      const header = parseHeader(headerBytes);
      if (first && header.command !== "updateApp" && !options.anyOrder) {
        fail("bad-package", `a device takes only apps after a system, but ${header.command} follows`);
      }
      first ??= header;
      const payloadOffset = input.position;
      const payload = (): AsyncGenerator<Buffer> => takePayload(input, header, payloadOffset);
      const members = (): AsyncGenerator<Member> => readArchive(payload(), budget);
      yield { header, headerBytes, payloadOffset, payload, members };
      for await (const _unread of payload());
    }
  } finally {
    await input.close();
  }
}

/** Nothing if only white space follows the last section. */
async function takeHeader(input: ChunkReader): Promise<Buffer | undefined> {
  const start = input.position;
  let bytes = Buffer.alloc(0);
  for (;;) {
    const ahead = (await input.peek()).subarray(0, LIMITS.headerBytes - bytes.length);
    const seen = Buffer.concat([bytes, ahead]);
    if (start === 0 && seen.subarray(0, LIVE_PATCH_MAGIC.length).equals(LIVE_PATCH_MAGIC)) {
      const hint = "'mk live show' reads it, and 'mk device live apply' applies it";
      fail("bad-package", "this is a live patch, not an update pack", hint);
    }
    if (/^[ \t\r\n]*[^{ \t\r\n]/.test(seen.toString("latin1"))) {
      fail("bad-package", start === 0 ? "this is not an update pack" : `no header starts at byte ${start}`);
    }
    const length = headerLength(seen);
    await input.takeSome((length ?? seen.length) - bytes.length);
    if (length !== undefined) return seen.subarray(0, length);
    if (seen.length === LIMITS.headerBytes) failLimit("the length of a header", LIMITS.headerBytes);
    if (ahead.length === 0 && start > 0 && !seen.includes("{")) return undefined;
    if (ahead.length === 0) fail("cut-off-bundle", `the pack ends without a whole header at byte ${start}`);
    bytes = seen;
  }
}

async function* takePayload(input: ChunkReader, header: Header, offset: number): AsyncGenerator<Buffer> {
  for (const end = offset + payloadSize(header); input.position < end; ) {
    const chunk = await input.takeSome(end - input.position);
    if (chunk.length === 0) {
      const message = `the pack is cut off: section '${sectionName(header)}' lacks ${end - input.position} bytes`;
      fail("cut-off-bundle", message, "copy or build it again");
    }
    yield chunk;
  }
}
