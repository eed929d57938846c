import { type FSWatcher, watch } from "node:fs";

/** One save is several changes, and one command may save several files. */
const QUIET_MS = 4;

/** Hears of changes in some folders at once, where the kernel tells of them. */
export class Doorbell {
  readonly #watchers: FSWatcher[] = [];
  readonly #signal: AbortSignal;
  readonly #paths = new Set<string>();
  #onRing?: () => void;

  constructor(folders: Iterable<string>, signal: AbortSignal) {
    this.#signal = signal;
    for (const folder of folders) {
      try {
        const watcher = watch(folder, (_, name) => {
          this.#paths.add(`${folder}/${name}`);
          this.#onRing?.();
        });
        this.#watchers.push(watcher.on("error", () => {}));
      } catch {
        // It is not there, or the kernel will watch no more.
      }
    }
  }

  /** The paths that have been touched, once they are left alone. It waits no longer than `mostMs`, or the signal. */
  rung(mostMs: number): Promise<string[]> {
    return new Promise((resolve) => {
      let quiet: NodeJS.Timeout | undefined;
      const answer = (): void => {
        for (const timer of [quiet, limit]) clearTimeout(timer);
        this.#signal.removeEventListener("abort", answer);
        this.#onRing = undefined;
        resolve([...this.#paths]);
        this.#paths.clear();
      };
      const limit = setTimeout(answer, Math.max(0, mostMs));
      this.#signal.addEventListener("abort", answer);
      this.#onRing = (): void => {
        clearTimeout(quiet);
        quiet = setTimeout(answer, QUIET_MS);
      };
    });
  }

  /** Closing takes a while, so it waits until whoever was rung for has got going. */
  close(): void {
    const watchers = this.#watchers.map((watcher) => watcher.unref());
    setImmediate(() => {
      for (const watcher of watchers) watcher.close();
    });
  }
}
