import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { readSealed, writeSealed } from "./sealed.ts";

/** Long enough for whoever waits for a build to have put it to use. */
const QUIET_MS = 1000;

/** One of a work folder's records, and how it is written. */
export interface RecordFile<T> {
  readonly path: string;
  /** A record that was written under another label is not read. */
  readonly label: string;
  encode(value: T): string | Uint8Array;
  decode(bytes: Buffer): T;
}

/** Where the records of a work folder are kept. */
export interface Records {
  read<T>(file: RecordFile<T>): T | undefined;
  write<T>(file: RecordFile<T>, value: T): void;
}

export const recordsOnDisk: Records = {
  read<T>({ path, label, decode }: RecordFile<T>): T | undefined {
    const bytes = readSealed(path, label);
    return bytes && decode(bytes);
  },
  write({ path, label, encode }, value): void {
    writeSealed(path, label, encode(value));
  },
};

/**
 * Keeps records from one build of a process to the next, and writes them once all is quiet. A record names all
 * that it came from, so one that another process has overtaken, or that is never written, only costs time.
 */
export class BuildMemory implements Records {
  readonly #values = new Map<string, unknown>();
  readonly #unwritten = new Map<string, () => void>();
  #timer?: NodeJS.Timeout;

  read<T>(file: RecordFile<T>): T | undefined {
    this.#writeLater();
    // To remove the work folder is to ask for a new start.
    if (!existsSync(dirname(file.path))) this.#values.clear();
    const value = (this.#values.get(file.path) as T | undefined) ?? recordsOnDisk.read(file);
    this.#values.set(file.path, value);
    return value;
  }

  write<T>(file: RecordFile<T>, value: T): void {
    mkdirSync(dirname(file.path), { recursive: true });
    this.#values.set(file.path, value);
    this.#unwritten.set(file.path, () => recordsOnDisk.write(file, value));
    this.#writeLater();
  }

  /** Call it before the process ends, to leave later builds as little to do as can be. */
  flush(): void {
    clearTimeout(this.#timer);
    for (const [path, write] of this.#unwritten) {
      try {
        if (this.#values.has(path) && existsSync(dirname(path))) write();
      } catch {
        // The next build will say what is wrong with the folder.
      }
    }
    this.#unwritten.clear();
  }

  #writeLater(): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), QUIET_MS).unref();
  }
}
