import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Alarm, type Clock } from "../basics/clock.ts";
import { isPresent } from "../basics/disk.ts";
import { Holds } from "../basics/holds.ts";
import type { Store } from "../store/store.ts";

const MOST_TRIES = 4;

/** A new system has to run for a while before it counts as good. */
export class Probation {
  /** While there are any, probation does not end by itself. */
  readonly locks: Holds = new Holds(() => this.passIfDue());
  private readonly alarm: Alarm;
  private isDue = false;
  /** Present if the device was stopped on purpose; the start that follows is not a further try. */
  private readonly restedMark: string;

  constructor(
    clock: Clock,
    private readonly store: Store,
    private readonly milliseconds: number,
    private readonly log: (message: string) => void,
  ) {
    this.alarm = new Alarm(clock);
    this.restedMark = join(store.layout.root, "rested");
  }

  get isOn(): boolean {
    return this.store.current.status !== "good";
  }

  /** Counts a start of the current system. False if it has had its chances, and is now marked bad. */
  begin(): boolean {
    const wasRested = isPresent(this.restedMark);
    rmSync(this.restedMark, { force: true });
    if (!this.isOn) return true;
    const { status } = this.store.current;
    const earlierTries = Number(/\d+/.exec(status)?.[0] ?? 0);
    const tries = wasRested ? Math.max(1, earlierTries) : earlierTries + 1;
    if (status === "bad" || tries > MOST_TRIES) {
      this.store.setStatus("bad");
      return false;
    }
    this.store.setStatus(`tried ${tries}`);
    this.isDue = false;
    this.alarm.set(this.milliseconds, () => {
      this.isDue = true;
      this.passIfDue();
    });
    return true;
  }

  /** Time counts only while the system runs. */
  interrupt(): void {
    this.alarm.clear();
    this.isDue = false;
  }

  noteRest(): void {
    if (this.isOn) writeFileSync(this.restedMark, "");
  }

  pass(): void {
    this.interrupt();
    this.store.setStatus("good");
    this.log(`system ${this.store.current.index} is good`);
  }

  private passIfDue(): void {
    if (!this.isDue || this.locks.count > 0 || this.store.current.status === "bad") return;
    try {
      this.pass();
    } catch (cause) {
      this.log(`cannot mark the system good: ${(cause as Error).message}`);
    }
  }
}
