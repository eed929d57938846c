import { fail } from "../../text/diagnostic.ts";
import { Holds } from "../basics/holds.ts";
import type { Store } from "../store/store.ts";
import { Update, type UpdateHost, type UpdateRequest } from "./states.ts";

/** Hands out one update at a time. */
export class Updater {
  active: Update | undefined;
  /** Those of le_updateCtrl. */
  readonly deferrals: Holds = new Holds();
  private isClosed = false;

  constructor(
    private readonly store: Store,
    private readonly host: UpdateHost,
  ) {}

  get isReady(): boolean {
    return !this.active && this.deferrals.count === 0;
  }

  start(request: UpdateRequest): Update {
    if (this.isClosed) fail("device-stopped", "the device is stopping");
    if (this.active) fail("update-busy", "another update is under way", "try again once it has ended");
    if (!this.isReady) fail("update-deferred", "an app is deferring updates, with le_updateCtrl_Defer");
    const update = new Update(this.store, request, this.host);
    this.active = update;
    void update.done.then(() => {
      this.active = undefined;
    });
    return update;
  }

  /** Waits for its turn, and resolves once the update has succeeded or failed. */
  async install(request: UpdateRequest): Promise<Update> {
    while (!this.isReady) await (this.active?.done ?? this.deferrals.allReleased());
    const update = this.start(request);
    update.install();
    await update.done;
    return update;
  }

  /** Resolves once no update is under way. One that is not yet being applied is cancelled. */
  async close(): Promise<void> {
    this.isClosed = true;
    this.active?.end();
    await this.active?.done;
  }
}
