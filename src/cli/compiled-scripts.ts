import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { Script } from "node:vm";
import type { Cache } from "../execute/cache.ts";
import { digestOf } from "../execute/digest.ts";
import { buildId } from "../host/build-id.ts";
import { withUsualFlags } from "./optimiser.ts";

type Wrapper = (module: { exports: unknown }, require: (name: string) => unknown, filename: string) => void;

/** The length of the longest run that has added to some code, for each kind of run. */
type Runs = Readonly<Record<string, number>>;

interface Loaded {
  readonly key: string;
  readonly script: Script;
  readonly runs: Runs;
  readonly module: { exports: unknown };
}

/** A run of this many seconds has called nearly everything that its kind ever does. */
const THOROUGH_SECONDS = 2;

/** Loads the CommonJS scripts of one folder, with the code that V8 compiled for them in earlier runs. */
export class CompiledScripts {
  readonly #folder: string;
  readonly #cache: Cache | undefined;
  readonly #loaded = new Map<string, Loaded>();
  readonly #requireOfNode: NodeJS.Require;

  constructor(folder: string, cache: Cache | undefined) {
    this.#folder = folder;
    this.#cache = cache;
    this.#requireOfNode = createRequire(`${folder}/`);
  }

  require(name: string): unknown {
    return withUsualFlags(() => this.#require(name));
  }

  #require(name: string): unknown {
    if (!name.startsWith("./")) return this.#requireOfNode(name);
    return (this.#loaded.get(name) ?? this.#load(name)).module.exports;
  }

  /**
   * The cache's entries that this run has improved on. V8 compiles a function when it is first called, so code
   * grows with a run of another kind, which shows in the scripts that it needs, or with a much longer one.
   */
  *improved(seconds: number): Generator<[key: string, entry: Buffer]> {
    const kind = digestOf([...this.#loaded.keys()].sort().join()).slice(0, 8);
    for (const { key, script, runs } of this.#loaded.values()) {
      const longest = runs[kind] ?? 0;
      if (longest > THOROUGH_SECONDS || seconds < 2 * longest) continue;
      const head = `${JSON.stringify({ ...runs, [kind]: seconds })}\n`;
      yield [key, Buffer.concat([Buffer.from(head), withUsualFlags(() => script.createCachedData())])];
    }
  }

  #load(name: string): Loaded {
    const filename = join(this.#folder, name);
    const key = digestOf(`code ${buildId()} ${process.version} ${process.arch} ${filename}`);
    const kept = this.#cache?.read(key);
    const codeAt = (kept?.indexOf("\n") ?? 0) + 1;
    const script = new Script(readFileSync(filename, "utf8"), {
      filename,
      cachedData: kept?.subarray(codeAt),
    });
    const runs = kept && !script.cachedDataRejected ? JSON.parse(kept.toString("utf8", 0, codeAt)) : {};
    const loaded = { key, script, runs, module: { exports: {} } };
    this.#loaded.set(name, loaded);
    (script.runInThisContext() as Wrapper)(loaded.module, (other) => this.require(other), filename);
    return loaded;
  }
}
