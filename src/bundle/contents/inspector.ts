import { createHash } from "node:crypto";
import { cpuOf, ELF_HEAD_BYTES } from "../../elf/cpu.ts";
import { type Content, chunksOf, inMemory } from "../../host/content.ts";
import { sortedBy } from "../../text/order.ts";
import { hexDigest } from "../format/digest.ts";
import { type Frame, frameSize, readFrames, within } from "../format/frames.ts";
import { hasArchive, sectionName } from "../format/header.ts";
import { Budget } from "../format/limits.ts";
import type { Spool } from "../format/output-files.ts";
import { type Member, type MemberFacts, readArchive } from "../format/tar/read.ts";

export interface Bundle {
  readonly file: string;
  readonly size: number;
  readonly parts: readonly Part[];
}

/** A section, unpacked. */
export interface Part extends Frame {
  /** By path, in the order of bytes. Empty if the payload is not an archive. */
  readonly items: ReadonlyMap<string, Item>;
}

export interface Item extends MemberFacts {
  readonly md5: string;
  readonly cpu?: string;
  /** Always there for the files that describe a section. For others, only if the inspector has a spool. */
  readonly content?: Content;
}

export const DESCRIBES_SECTION: RegExp = /^(info\.properties|version|root\.cfg|config\/[^/]*\.cfg)$/;

/** Reads whole bundles. A payload that several of them share, as two releases do, is unpacked once. */
export class Inspector {
  readonly #spool?: Spool;
  readonly #unpacked = new Map<string, ReadonlyMap<string, Item>>();

  constructor(spool?: Spool) {
    this.#spool = spool;
  }

  async inspect(file: string): Promise<Bundle> {
    return this.#unpack(file, await readFrames(file));
  }

  async inspectAll(files: readonly string[]): Promise<Bundle[]> {
    const bundles: Bundle[] = [];
    for (const file of files) bundles.push(await this.inspect(file));
    return bundles;
  }

  /** As if the bundle ended after its first section. */
  async inspectFirst(file: string): Promise<Bundle> {
    return this.#unpack(file, (await readFrames(file)).slice(0, 1));
  }

  async #unpack(file: string, frames: readonly Frame[]): Promise<Bundle> {
    const budget = new Budget();
    const parts: Part[] = [];
    for (const frame of frames) {
      const place = `${file}: ${sectionName(frame.header)}`;
      const items = hasArchive(frame.header)
        ? await within(place, () => this.#items(frame, budget))
        : new Map();
      parts.push({ ...frame, items });
    }
    return { file, size: parts.reduce((size, part) => size + frameSize(part), 0), parts };
  }

  async #items({ payload }: Frame, budget: Budget): Promise<ReadonlyMap<string, Item>> {
    const key = hexDigest("sha256", payload);
    const known = this.#unpacked.get(key);
    if (known) {
      for (const { size, path, target } of known.values()) budget.spend(size, path, target);
      return known;
    }
    const found: Item[] = [];
    for await (const member of readArchive(chunksOf(payload), budget))
      found.push(await this.#item(member, budget));
    const items = new Map(sortedBy(found, ({ path }) => path).map((item) => [item.path, item]));
    this.#unpacked.set(key, items);
    return items;
  }

  async #item({ chunks, ...facts }: Member, budget: Budget): Promise<Item> {
    const hash = createHash("md5");
    let head = Buffer.alloc(0);
    async function* watched(): AsyncGenerator<Uint8Array> {
      for await (const chunk of chunks) {
        hash.update(chunk);
        if (head.length < ELF_HEAD_BYTES) head = Buffer.concat([head, chunk.subarray(0, ELF_HEAD_BYTES)]);
        yield chunk;
      }
    }
    let content: Content | undefined;
    if (DESCRIBES_SECTION.test(facts.path)) {
      budget.spendOnText(facts.size);
      const pieces: Uint8Array[] = [];
      // Copied, or each would keep a whole chunk of the archive alive.
      for await (const chunk of watched()) pieces.push(Buffer.from(chunk));
      content = inMemory(Buffer.concat(pieces));
    } else if (this.#spool) {
      content = await this.#spool.keep(watched());
    } else {
      for await (const _hashed of watched());
    }
    return { ...facts, md5: hash.digest("hex"), cpu: cpuOf(head), content };
  }
}
