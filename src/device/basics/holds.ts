import { Listeners } from "./listeners.ts";

/** Counts the clients that ask for something not to happen yet. */
export class Holds {
  private readonly holders = new Set<object>();
  private readonly waiting = new Listeners<void>();

  constructor(onAllReleased?: () => void) {
    if (onAllReleased) this.waiting.add(onAllReleased);
  }

  get count(): number {
    return this.holders.size;
  }

  /** Returns the function that releases; calling it twice is harmless. */
  take(): () => void {
    const holder = {};
    this.holders.add(holder);
    return (): void => {
      if (this.holders.delete(holder) && this.holders.size === 0) this.waiting.tell();
    };
  }

  async allReleased(): Promise<void> {
    if (this.count > 0) await this.waiting.next();
  }
}
