import {
  appendFileSync,
  copyFileSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { namesIn, statOf } from "../host/stamp.ts";
import { writeFileWhole, writeWholeSync } from "../host/whole.ts";
import { digestOf, digestOfFile } from "./digest.ts";
import { readSealed, writeSealed } from "./sealed.ts";

const DEFAULT_CACHE_BYTES = 2e9;

const FORMAT = "v1";
const LARGEST_READ_WHOLE: number = 4 * 1024 * 1024;
const BLOCK_BYTES = 4096;
/** Trimming reads every folder, so it leaves room for many builds before the next time. */
const TRIMMED_SHARE = 0.8;

export interface CacheUsage {
  readonly entries: number;
  readonly bytes: number;
}

interface Entry {
  readonly path: string;
  readonly bytes: number;
  readonly usedAt: number;
}

/**
 * A store that any number of builds may use at once. Entries appear by rename and are checked when read, and
 * no fault of the store is an error: it only costs a rebuild.
 */
export class Cache {
  readonly folder: string;
  readonly limit: number;
  /** Why an entry could not be stored, if that has happened. */
  writeFault?: string;
  readonly #entries: string;
  /** One line for each build, with the bytes that it added. */
  readonly #ledger: string;
  #added = 0;

  constructor(folder: string, limit: number = DEFAULT_CACHE_BYTES) {
    this.folder = folder;
    this.limit = limit;
    this.#entries = join(folder, FORMAT);
    this.#ledger = join(folder, `${FORMAT}.size`);
  }

  read(key: string): Buffer | undefined {
    const content = readSealed(this.#pathOf(key), key);
    if (content) this.#markUsed(key);
    return content;
  }

  write(key: string, content: string | Uint8Array): void {
    this.#store(content.length, () => writeSealed(this.#pathOf(key), key, content));
  }

  storeFile(path: string, digest: string): void {
    this.#store(statOf(path)?.size ?? 0, () => {
      writeWholeSync(this.#pathOf(digest), (draft) => copyFileSync(path, draft));
    });
  }

  /** Creates the file at `path`. False if the cache has no sound copy, and what is there is then of no use. */
  restoreFile(path: string, digest: string): boolean {
    try {
      const stored = this.#pathOf(digest);
      const { size, mode } = statSync(stored);
      if (size > LARGEST_READ_WHOLE) {
        copyFileSync(stored, path);
        if (digestOfFile(path) !== digest) return false;
      } else {
        const content = readFileSync(stored);
        if (digestOf(content) !== digest) return false;
        writeFileSync(path, content, { mode });
      }
      this.#markUsed(digest);
      return true;
    } catch {
      return false;
    }
  }

  /** Accounts for what was added. Past the limit, the entries that were used longest ago go. */
  settle(): void {
    if (this.#added === 0) return;
    this.#attempt(() => {
      appendFileSync(this.#ledger, `${this.#added}\n`);
      this.#added = 0;
      const lines = readFileSync(this.#ledger, "latin1").split("\n");
      const total = lines.reduce((sum, line) => sum + Number(line), 0);
      if (!(total <= this.limit)) this.#trim();
    });
  }

  usage(): CacheUsage {
    const entries = this.#list();
    return { entries: entries.length, bytes: entries.reduce((sum, entry) => sum + entry.bytes, 0) };
  }

  clear(): void {
    for (const path of [this.#entries, this.#ledger]) {
      rmSync(path, { recursive: true, force: true, maxRetries: 3 });
    }
  }

  #trim(): void {
    let kept = 0;
    for (const entry of this.#list().sort((left, right) => right.usedAt - left.usedAt)) {
      if (kept + entry.bytes <= this.limit * TRIMMED_SHARE) kept += entry.bytes;
      else rmSync(entry.path, { recursive: true, force: true });
    }
    writeFileWhole(this.#ledger, `${kept}\n`);
  }

  #list(): Entry[] {
    return namesIn(this.#entries).flatMap((shard) =>
      namesIn(join(this.#entries, shard)).flatMap((name) => {
        const path = join(this.#entries, shard, name);
        const stats = statOf(path);
        return stats ? [{ path, bytes: spaceFor(stats.size), usedAt: stats.mtimeMs }] : [];
      }),
    );
  }

  #store(size: number, write: () => void): void {
    if (size > this.limit * TRIMMED_SHARE) return;
    this.#attempt(write);
    this.#added += spaceFor(size);
  }

  #attempt(write: () => void): void {
    try {
      write();
    } catch (cause) {
      this.writeFault ??= (cause as NodeJS.ErrnoException).code ?? String(cause);
    }
  }

  #markUsed(key: string): void {
    try {
      const now = Date.now() / 1000;
      utimesSync(this.#pathOf(key), now, now);
    } catch {
      // Another user's entry, or a cache that is mounted read-only, is still good to read.
    }
  }

  #pathOf(key: string): string {
    return `${this.#entries}/${key.slice(0, 1)}/${key}`;
  }
}

function spaceFor(size: number): number {
  return Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
}
