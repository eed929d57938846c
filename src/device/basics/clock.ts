export const SECOND = 1000;
export const MINUTE: number = 60 * SECOND;

/** Node's timers fire at once if asked to wait longer than this. */
export const LONGEST_WAIT: number = 2 ** 31 - 1;

interface Appointment {
  readonly due: number;
  readonly ring: () => void;
}

/** Time that passes by itself, and can also be moved forward. */
export class Clock {
  private skipped = 0;
  private readonly appointments = new Set<Appointment>();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly onError: (cause: unknown) => void,
    private readonly realTime: () => number = () => performance.now(),
  ) {}

  now(): number {
    return this.realTime() + this.skipped;
  }

  /** Returns the function that cancels. */
  after(milliseconds: number, ring: () => void): () => void {
    const appointment = { due: this.now() + milliseconds, ring };
    this.appointments.add(appointment);
    this.waitForNext();
    return (): void => {
      if (this.appointments.delete(appointment)) this.waitForNext();
    };
  }

  /** Rings what falls due, in order, and lets `settle` finish the work of each before time moves on. */
  async advance(milliseconds: number, settle: () => Promise<void> = async () => {}): Promise<void> {
    const end = this.now() + milliseconds;
    for (let next = this.next(); next && next.due <= end; next = this.next()) {
      this.skipTo(next.due);
      this.appointments.delete(next);
      try {
        next.ring();
      } catch (cause) {
        this.onError(cause);
      }
      await settle();
    }
    this.skipTo(end);
    this.waitForNext();
  }

  private skipTo(time: number): void {
    this.skipped += Math.max(0, time - this.now());
  }

  private next(): Appointment | undefined {
    let first: Appointment | undefined;
    for (const appointment of this.appointments) {
      if (!first || appointment.due < first.due) first = appointment;
    }
    return first;
  }

  private waitForNext(): void {
    clearTimeout(this.timer);
    const next = this.next();
    if (!next) return;
    const wait = Math.min(Math.max(0, next.due - this.now()), LONGEST_WAIT);
    this.timer = setTimeout(() => void this.advance(0), wait).unref();
  }
}

/** At most one appointment: setting it again replaces the last. */
export class Alarm {
  private cancel: (() => void) | undefined;

  constructor(private readonly clock: Clock) {}

  get isSet(): boolean {
    return this.cancel !== undefined;
  }

  set(milliseconds: number, ring: () => void): void {
    this.clear();
    this.cancel = this.clock.after(milliseconds, () => {
      this.cancel = undefined;
      ring();
    });
  }

  clear(): void {
    this.cancel?.();
    this.cancel = undefined;
  }
}
