import { Alarm, type Clock, MINUTE } from "../basics/clock.ts";
import type { Records } from "./records.ts";

export type SessionStatus = "SESSION_STARTED" | "SESSION_STOPPED" | "SESSION_FAILED" | "NO_UPDATE";

/** A session that the device opened by itself also closes by itself, once the server has nothing to say. */
export type Opener = "app" | "device";

export interface SessionHost {
  announce(status: SessionStatus): void;
  onOpen(): void;
  onPoll(): void;
  activityTimeout(): number;
}

/** The link to the server, with the timers that open, retry and give up on it. */
export class Session {
  isOpen = false;
  hasEverOpened = false;
  private opener: Opener = "device";
  private readonly polling: Alarm;
  private readonly retry: Alarm;
  private readonly activity: Alarm;

  constructor(
    clock: Clock,
    private readonly records: Records,
    private readonly host: SessionHost,
  ) {
    this.polling = new Alarm(clock);
    this.retry = new Alarm(clock);
    this.activity = new Alarm(clock);
  }

  /** False if it was open already. */
  open(opener: Opener): boolean {
    if (!this.isOpen || opener === "app") this.opener = opener;
    if (this.isOpen) return false;
    this.attempt(this.records.content.retryMinutes.filter((minutes) => minutes > 0));
    return true;
  }

  /** False if it was neither open nor being retried. */
  close(): boolean {
    const { isOpen } = this;
    const wasRetrying = this.retry.isSet;
    this.isOpen = false;
    this.retry.clear();
    this.activity.clear();
    if (isOpen) this.host.announce("SESSION_STOPPED");
    return isOpen || wasRetrying;
  }

  noteActivity(): void {
    this.activity.clear();
  }

  /** Called when the server has no more work. */
  awaitActivity(): void {
    this.activity.set(this.host.activityTimeout(), () => {
      this.host.announce("NO_UPDATE");
      if (this.opener === "device") this.close();
    });
  }

  /** Counts the polling interval from now. */
  startPolling(): void {
    const minutes = this.records.content.pollingMinutes;
    this.polling.clear();
    if (minutes === 0) return;
    this.polling.set(minutes * MINUTE, () => {
      this.startPolling();
      this.host.onPoll();
    });
  }

  powerOff(): void {
    this.polling.clear();
    this.close();
  }

  private attempt([wait, ...laterWaits]: readonly number[]): void {
    this.retry.clear();
    if (this.records.content.isNetworkUp) {
      this.isOpen = true;
      this.hasEverOpened = true;
      this.host.announce("SESSION_STARTED");
      this.host.onOpen();
    } else {
      this.host.announce("SESSION_FAILED");
      if (wait !== undefined) this.retry.set(wait * MINUTE, () => this.attempt(laterWaits));
    }
  }
}
