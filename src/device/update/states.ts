import { setImmediate } from "node:timers/promises";
import type { Chunks } from "../../host/content.ts";
import { type Diagnostic, error, Failure } from "../../text/diagnostic.ts";
import { explain, problemsOf } from "../basics/problems.ts";
import { packOrPatch } from "../store/patch.ts";
import type { Store } from "../store/store.ts";
import { type Change, unpack } from "../store/unpack.ts";

/** "unpacked" is le_update's DOWNLOAD_SUCCESS: the update waits there to be installed. */
export type UpdateState = "new" | "unpacking" | "unpacked" | "applying" | "success" | "failed";

export interface Progress {
  readonly state: UpdateState;
  /** Of the present state. */
  readonly percent: number;
}

export type UpdateError = "BAD_PACKAGE" | "INTERNAL_ERROR";

/**
 * Of the apps that `change` alters, gives those whose processes run the new code by now, and so need no restart.
 * It is called within a turn, before anything is installed.
 */
export type KeepRunning = (change: Change, changed: ReadonlySet<string>) => Promise<ReadonlySet<string>>;

export interface UpdateRequest {
  readonly pack: Chunks;
  /** Without it, unpacking reports only its start and end. */
  readonly size?: number;
  /** The app that drives the update. It keeps running until it has heard how the update ended. */
  readonly app?: string;
  /** For `mk run`: restarts just the apps that differ and their clients, even those that start manually. */
  readonly onlyChanged?: boolean;
  /** With `onlyChanged`: an app that starts manually and is stopped stays so, even if it comes by itself. */
  readonly leavesStopped?: boolean;
  /** It needs `onlyChanged`. */
  readonly keepRunning?: KeepRunning;
  onProgress?(progress: Progress): void;
  onWarning?(message: string): void;
}

export interface UpdateHost {
  /** Calls `onApplied` as soon as the change is on disk, and resolves once the apps run again. */
  apply(change: Change, update: Update, onApplied: () => void): Promise<void>;
  log(message: string): void;
}

const BAD_PACKAGE_CODES: ReadonlySet<string> = new Set(["bad-package", "bad-config-path", "firmware-pack"]);

/** One update on its way through the states. It starts unpacking at once. */
export class Update {
  state: UpdateState = "new";
  /** Why it failed. */
  problems: readonly Diagnostic[] = [];
  /** Settles, and never rejects, once the update has succeeded or failed and the device is ready for another. */
  readonly done: Promise<void>;
  /** Aborted once whoever drives the update has let go of it. */
  readonly ended: AbortSignal;

  private percent = 0;
  private readonly ending = new AbortController();
  private readonly cancelled = new AbortController();
  private allowInstall: () => void = () => {};
  private readonly installAllowed = new Promise<void>((resolve) => {
    this.allowInstall = resolve;
  });

  constructor(
    private readonly store: Store,
    readonly request: UpdateRequest,
    private readonly host: UpdateHost,
  ) {
    this.ended = this.ending.signal;
    this.done = this.run();
  }

  get error(): UpdateError | undefined {
    if (this.state !== "failed") return undefined;
    return this.problems.some(({ code }) => BAD_PACKAGE_CODES.has(code)) ? "BAD_PACKAGE" : "INTERNAL_ERROR";
  }

  /** Lets the update go on to be applied, as soon as it is unpacked. */
  install(): void {
    this.allowInstall();
    if (this.state === "unpacked") this.report("applying", 0);
  }

  /** Cancels the update, unless it is being applied already. */
  end(): void {
    this.ending.abort();
    if (this.state !== "applying") this.abandon();
  }

  /** Cancels the update even if it waits for its turn to be applied: its system is going away. */
  abandon(): void {
    this.cancelled.abort(new Failure([error("update-cancelled", "the update was cancelled")]));
  }

  failIfCancelled(): void {
    this.cancelled.signal.throwIfAborted();
  }

  private async run(): Promise<void> {
    try {
      this.request.onProgress?.({ state: "new", percent: 0 });
      this.store.beginStaging();
      this.report("unpacking", 0);
      const change = await unpack(this.store, packOrPatch(this.store, this.chunks()), (message) => {
        this.host.log(message);
        this.request.onWarning?.(message);
      });
      this.report("unpacking", 100);
      this.report("unpacked", 100);
      // A cancellation that came during the last, blocking, stretch of work must be heard first.
      await setImmediate();
      await this.unlessCancelled(this.installAllowed);
      this.report("applying", 0);
      await this.host.apply(change, this, () => {
        this.report("applying", 100);
        this.report("success", 100);
      });
    } catch (cause) {
      this.problems = problemsOf(cause);
      for (const { message } of this.problems) this.host.log(message);
      if (this.state !== "success") this.report("failed", this.percent);
    }
    try {
      this.store.endStaging();
    } catch (cause) {
      this.host.log(`cannot tidy up: ${explain(cause)}`);
    }
  }

  /** A source that has gone silent, such as an open pipe, must not hold up a cancellation. */
  private async *chunks(): AsyncGenerator<Uint8Array> {
    const { pack, size } = this.request;
    const source = (async function* (): AsyncGenerator<Uint8Array> {
      yield* pack;
    })();
    for (let taken = 0; ; ) {
      const next = await this.unlessCancelled(source.next());
      if (next.done) return;
      yield next.value;
      taken += next.value.length;
      if (size) this.report("unpacking", Math.min(99, Math.floor((100 * taken) / size)));
    }
  }

  private unlessCancelled<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.cancelled;
    return new Promise((resolve, reject) => {
      const cancel = (): void => reject(signal.reason);
      if (signal.aborted) cancel();
      signal.addEventListener("abort", cancel);
      work.then(resolve, reject).finally(() => signal.removeEventListener("abort", cancel));
    });
  }

  private report(state: UpdateState, percent: number): void {
    if (state === this.state && percent === this.percent) return;
    if (state !== this.state) this.host.log(state);
    this.state = state;
    this.percent = percent;
    this.request.onProgress?.({ state, percent });
  }
}
