import { closeSync, openSync, rmSync, statSync, unlinkSync, writeFileSync } from "node:fs";
import { type Chunks, type Content, failChanged, readFully } from "../../host/content.ts";
import { draftBeside, writeWhole } from "../../host/whole.ts";
import { fail } from "../../text/diagnostic.ts";

/** The file appears once `chunks` has ended without failing. Gives its size. */
export function writeChunksWhole(path: string, chunks: Chunks): Promise<number> {
  return writeWhole(path, (draft) => writeNewFile(draft, chunks));
}

/** Fails if anything is at `path`, a symlink included. */
export async function writeNewFile(path: string, chunks: Chunks): Promise<number> {
  const descriptor = openSync(path, "wx");
  try {
    return await writeAll(descriptor, chunks);
  } finally {
    closeSync(descriptor);
  }
}

async function writeAll(descriptor: number, chunks: Chunks): Promise<number> {
  let size = 0;
  for await (const chunk of chunks) {
    writeFileSync(descriptor, chunk);
    size += chunk.length;
  }
  return size;
}

/** A slip on the command line must not cost the only copy of a release. */
export function refuseToReplace(inputs: readonly string[], output: string): void {
  const identityOf = (path: string): string | undefined => {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && `${stats.dev}:${stats.ino}`;
  };
  const target = identityOf(output);
  const input = target && inputs.find((path) => identityOf(path) === target);
  if (input) fail("output-is-input", `the output would replace the input ${input}`, "give it another name");
}

/** Lends a spool beside `file`. */
export async function withSpool<T>(file: string, work: (spool: Spool) => Promise<T>): Promise<T> {
  const spool = new Spool(file);
  try {
    return await work(spool);
  } finally {
    spool.close();
  }
}

/** Lends an unused path beside `file`, and removes what is there afterwards. */
export async function withScratchFile<T>(file: string, work: (scratch: string) => Promise<T>): Promise<T> {
  const scratch = draftBeside(file);
  try {
    return await work(scratch);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** Holds bytes on disk for a while. Its file has no name, so even `kill -9` leaves nothing behind. */
export class Spool {
  readonly #descriptor: number;
  #size = 0;

  /** It goes beside the output, since /tmp is often memory. */
  constructor(neighbour: string) {
    const path = draftBeside(neighbour);
    this.#descriptor = openSync(path, "wx+");
    unlinkSync(path);
  }

  /** One call at a time. */
  async keep(chunks: Chunks): Promise<Content> {
    const start = this.#size;
    const size = await writeAll(this.#descriptor, chunks);
    this.#size += size;
    const read = (offset: number, length: number): Buffer => {
      return readFully(this.#descriptor, start + offset, length) ?? failChanged("a temporary file");
    };
    return { size, read };
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
