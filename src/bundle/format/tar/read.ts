import { Readable } from "node:stream";
import { extract, type Header } from "tar-stream";
import type { Chunks } from "../../../host/content.ts";
import { Failure, fail } from "../../../text/diagnostic.ts";
import { decompress } from "../../bzip2/decompress.ts";
import { isPlainPath, parentsOf } from "../entry.ts";
import { Budget, failLimit } from "../limits.ts";
import { paddedSize, TAR_BLOCK } from "./write.ts";

/** An entry as it is read. Take a file's chunks before asking for the next member, or not at all. */
export type Member = MemberFacts & { readonly chunks: AsyncIterable<Uint8Array> };

export interface MemberFacts {
  readonly kind: "file" | "link" | "folder";
  /** Like an entry's. It stays below the root and leads through no link. */
  readonly path: string;
  readonly mode: number;
  readonly size: number;
  /** Empty but for a link. */
  readonly target: string;
  readonly mtime: number;
  /** Empty in our own payloads. */
  readonly ownerName: string;
  /** Such as an IMA signature. */
  readonly hasExtendedAttributes: boolean;
}

const KINDS: Readonly<Record<string, MemberFacts["kind"]>> = {
  file: "file",
  symlink: "link",
  directory: "folder",
};
/** Padding and extended headers take far less than this. The rest is for chunks that are read ahead. */
const MAX_BYTES_BETWEEN_MEMBERS = 8 * 1024 * 1024;

/** Streams a tar.bz2. Only members that are safe to unpack come out; any other fails. */
export async function* readArchive(archive: Chunks, budget: Budget = new Budget()): AsyncGenerator<Member> {
  let membersEnd = 0;
  async function* tarBytes(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of decompress(archive)) {
      size += chunk.length;
      if (size > membersEnd + MAX_BYTES_BETWEEN_MEMBERS)
        failLimit("a tar's padding", MAX_BYTES_BETWEEN_MEMBERS);
      yield chunk;
    }
  }
  const source = Readable.from(tarBytes(), { highWaterMark: 1 });
  const parser = extract();
  source.on("error", (cause) => parser.destroy(cause)).pipe(parser as unknown as NodeJS.WritableStream);
  const paths = new Paths(budget);
  try {
    for await (const stream of parser) {
      const { header, offset } = stream;
      const facts = describe(header);
      // tar-stream reads on past the blocks of zeros at which a device's tar stops.
      const mayHaveLongHeader = header.pax || Buffer.byteLength(header.name + facts.target) >= 100;
      if (offset !== membersEnd && !mayHaveLongHeader) failTar(`'${facts.path}' comes after its end`);
      paths.add(facts);
      membersEnd = offset + TAR_BLOCK + paddedSize(facts.size);
      const chunks = withFailures(stream as AsyncIterable<Uint8Array>);
      yield { ...facts, chunks };
      for await (const _unread of chunks);
    }
    if (membersEnd === 0) failTar("it is empty");
  } catch (cause) {
    rethrow(cause);
  } finally {
    source.destroy();
  }
}

function describe(header: Header): MemberFacts {
  const { name, type, mode, size, linkname, mtime, uname, pax } = header;
  const path = name === "." ? "" : name.replace(/^\.\//, "").replace(/(?<=.)\/$/, "");
  const kind = KINDS[type] ?? failUnsafe(name, "is not a file, a folder or a symlink");
  if (path === "" ? kind !== "folder" : !isPlainPath(path)) failUnsafe(name, "could lead outside its folder");
  if (kind === "link" && !linkname) failUnsafe(name, "is a link to nothing");
  requireUtf8(name, linkname ?? "");
  if (!Number.isSafeInteger(size) || (kind !== "file" && size !== 0)) failTar(`'${path}' has a wrong size`);
  return {
    kind,
    path,
    mode: mode & 0o7777,
    size,
    target: kind === "link" ? (linkname ?? "") : "",
    mtime: Math.floor(mtime.getTime() / 1000) || 0,
    ownerName: uname ?? "",
    hasExtendedAttributes: Object.keys(pax ?? {}).some((key) => key.includes(".xattr.")),
  };
}

/** Bytes that are not UTF-8 are read as the replacement character. */
export function requireUtf8(name: string, target: string): void {
  if (`${name}${target}`.includes("\ufffd")) failUnsafe(name, "has a name that is not UTF-8");
}

/** Sees to it that no member replaces another, or lies below a link. */
class Paths {
  readonly #budget: Budget;
  readonly #kinds = new Map<string, MemberFacts["kind"] | "implied">();

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  add({ kind, path, size, target }: MemberFacts): void {
    this.#budget.spend(size, path, target);
    const earlier = this.#kinds.get(path);
    if (earlier && !(earlier === "implied" && kind === "folder")) failUnsafe(path, "is there twice");
    this.#kinds.set(path, kind);
    for (const parent of parentsOf(path)) {
      const holder = this.#kinds.get(parent);
      if (holder === "file" || holder === "link") failUnsafe(path, `lies below the ${holder} '${parent}'`);
      if (holder) break;
      this.#budget.spend(0, parent);
      this.#kinds.set(parent, "implied");
    }
  }
}

async function* withFailures(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* chunks;
  } catch (cause) {
    rethrow(cause);
  }
}

/** tar-stream tells of bad input with plain errors. */
function rethrow(cause: unknown): never {
  if (cause instanceof Failure || !(cause instanceof Error) || "syscall" in cause) throw cause;
  return failTar(cause.message.replace(/\..*/, "").toLowerCase());
}

function failTar(why: string): never {
  return fail("damaged-payload", `the tar archive is damaged: ${why}`);
}

function failUnsafe(name: string, why: string): never {
  return fail("unsafe-payload", `the archive's member ${JSON.stringify(name.slice(0, 200))} ${why}`);
}
