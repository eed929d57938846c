import { fail } from "../../text/diagnostic.ts";

/** Of one bundle or patch. All are far above what fits on a module. */
export const LIMITS = {
  headerBytes: 16 * 1024,
  sections: 10_000,
  entries: 100_000,
  pathBytes: 4095,
  allPathsBytes: 16 * 1024 * 1024,
  unpackedBytes: 2 * 1024 * 1024 * 1024,
  /** Of a config or properties file, which is read whole. */
  textBytes: 4 * 1024 * 1024,
  allTextBytes: 16 * 1024 * 1024,
} as const;

export function failLimit(what: string, limit: number): never {
  return fail("bundle-limit", `${what} is over the limit of ${limit.toLocaleString("en")}`);
}

/** Counts what a bundle says it holds, so that too much is refused before it is unpacked. */
export class Budget {
  #entries = 0;
  #pathsBytes = 0;
  #unpackedBytes = 0;
  #textBytes = 0;

  spendOnText(size: number): void {
    this.#textBytes += size;
    if (size > LIMITS.textBytes) failLimit("the size of a config file", LIMITS.textBytes);
    if (this.#textBytes > LIMITS.allTextBytes) failLimit("the size of all config files", LIMITS.allTextBytes);
  }

  spend(size: number, ...paths: string[]): void {
    for (const path of paths) {
      const bytes = Buffer.byteLength(path);
      if (bytes > LIMITS.pathBytes) failLimit("the length of a path", LIMITS.pathBytes);
      this.#pathsBytes += bytes;
    }
    this.#entries++;
    this.#unpackedBytes += size;
    if (this.#entries > LIMITS.entries) failLimit("the number of files", LIMITS.entries);
    if (this.#pathsBytes > LIMITS.allPathsBytes) failLimit("the length of all paths", LIMITS.allPathsBytes);
    if (this.#unpackedBytes > LIMITS.unpackedBytes) failLimit("the unpacked size", LIMITS.unpackedBytes);
  }
}
