import type { Caller, Handle } from "../types.ts";
import {
  after,
  type Callback,
  dateOf,
  doing,
  gives,
  ok,
  type Reply,
  requireWithin,
  type Table,
  tell,
  timeOf,
} from "./kit.ts";

const UNKNOWN: number = 2 ** 31 - 1;
const METRES_IN_DEGREE = 111_195;
const MOST_SAMPLES = 1000;
const SHORTEST_PERIOD = 100;
const PER_METRE: Readonly<Record<string, number>> = {
  RES_METER: 1,
  RES_DECIMETER: 10,
  RES_CENTIMETER: 100,
  RES_MILLIMETER: 1000,
};

/** In degrees, metres and metres a second. It starts at the observatory in Greenwich. */
const START = {
  fix: true,
  latitude: 51.477928,
  longitude: -0.001545,
  altitude: 45,
  accuracy: 5,
  speed: 0,
  heading: 0,
};

type Fix = typeof START;
type Sample = Fix & { readonly time: Date };
/** The values of one answer, given a sample and the caller. */
type Reading = (sample: Sample, caller: Caller) => number[];

/** What the two interfaces to a position share: the state, and samples of it at intervals. */
class Receiver {
  period = 1000;
  readonly state: Fix;
  /** Each is called after every period, and after every change. */
  private readonly watchers = new Set<() => void>();
  private readonly samples = new Map<number, Sample>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly standIn: Handle) {
    this.state = standIn.keep({ ...START }, () => {
      requireWithin("latitude", this.state.latitude, -90, 90);
      requireWithin("longitude", this.state.longitude, -180, 180);
      requireWithin("heading", this.state.heading, 0, 360);
      for (const name of ["speed", "accuracy"] as const) requireWithin(name, this.state[name], 0, 1e6);
      this.tick();
    });
  }

  watch(caller: Caller, watcher: () => void): void {
    this.watchers.add(watcher);
    caller.onClose(() => this.watchers.delete(watcher));
    this.timer ??= after(this.period, () => this.tick());
  }

  newSample(): number {
    const reference = this.standIn.newReference();
    this.samples.set(reference, this.sample());
    const [oldest = 0] = this.samples.keys();
    if (this.samples.size > MOST_SAMPLES) this.samples.delete(oldest);
    return reference;
  }

  /** The position now, unless the reference is that of a sample. */
  sample(reference?: number): Sample {
    return this.samples.get(reference ?? 0) ?? { ...this.state, time: new Date() };
  }

  /** A function that answers with a reading, if there is a fix. */
  reader(read: Reading): Table[string] {
    return ([reference]: [number?], caller): Reply => {
      const sample = this.sample(reference);
      const values = read(sample, caller).map(Math.round);
      return sample.fix ? ok(...values) : gives("LE_OUT_OF_RANGE", ...values.map(() => UNKNOWN));
    };
  }

  /** Time is known even without a fix. */
  clock(read: (time: Date) => number[]): Table[string] {
    return ([reference]: [number?]): Reply => ok(...read(this.sample(reference).time));
  }

  setPeriod(milliseconds: number): Reply {
    if (milliseconds === 0) return gives("LE_OUT_OF_RANGE");
    this.period = Math.min(Math.max(milliseconds, SHORTEST_PERIOD), UNKNOWN);
    return ok();
  }

  private tick(): void {
    clearTimeout(this.timer);
    this.timer = this.watchers.size > 0 ? after(this.period, () => this.tick()) : undefined;
    for (const watcher of this.watchers) watcher();
  }
}

export function position(standIn: Handle): Table {
  const receiver = new Receiver(standIn);
  const scales = new Map<number, number>();
  const scaled = (metres: number, { id }: Caller): number => metres * (scales.get(id) ?? 1);
  const flat: Reading = (at, caller) => [...microdegrees(at), scaled(at.accuracy, caller)];
  const height: Reading = (at, caller) => [scaled(at.altitude, caller), scaled(at.accuracy, caller)];
  const heading = receiver.reader((at) => [at.heading]);
  const ofNowOrSample: Table = {
    Get2DLocation: receiver.reader(flat),
    GetHeading: heading,
    GetDirection: heading,
    GetDate: receiver.clock(dateOf),
    GetTime: receiver.clock(timeOf),
    GetFixState: ([reference]: [number?]) =>
      ok(receiver.sample(reference).fix ? "STATE_FIX_3D" : "STATE_NO_FIX"),
  };
  return {
    ...ofNowOrSample,
    ...Object.fromEntries(Object.entries(ofNowOrSample).map(([name, run]) => [`sample_${name}`, run])),
    Get3DLocation: receiver.reader((at, caller) => [...flat(at, caller), ...height(at, caller)]),
    GetMotion: receiver.reader((at) => [at.speed]),
    sample_GetAltitude: receiver.reader(height),
    sample_GetHorizontalSpeed: receiver.reader((at) => [at.speed]),
    SetDistanceResolution: ([resolution]: [string], { id }): Reply => {
      const scale = PER_METRE[resolution];
      if (scale) scales.set(id, scale);
      return gives(scale ? "LE_OK" : "LE_BAD_PARAMETER");
    },
    SetAcquisitionRate: ([milliseconds]: [number]) => receiver.setPeriod(milliseconds),
    GetAcquisitionRate: () => gives(receiver.period),
    AddMovementHandler: doing(([across, up, callback]: [number, number, Callback], caller) => {
      let last = receiver.sample();
      receiver.watch(caller, () => {
        const now = receiver.sample();
        if (!now.fix || !hasMoved(last, now, across, up)) return;
        last = now;
        tell(standIn, "AddMovementHandler", callback, receiver.newSample());
      });
    }),
  };
}

export function gnss(standIn: Handle): Table {
  const receiver = new Receiver(standIn);
  let mode = "STATE_READY";
  const moving = (from: string, to: string) => (): Reply => {
    if (mode !== from) return gives(mode === to ? "LE_DUPLICATE" : "LE_NOT_PERMITTED");
    mode = to;
    return ok();
  };
  return {
    Start: moving("STATE_READY", "STATE_ACTIVE"),
    StartMode: moving("STATE_READY", "STATE_ACTIVE"),
    Stop: moving("STATE_ACTIVE", "STATE_READY"),
    Disable: moving("STATE_READY", "STATE_DISABLED"),
    Enable: () => (mode === "STATE_DISABLED" ? moving(mode, "STATE_READY")() : gives("LE_DUPLICATE")),
    GetState: () => gives(mode),
    GetTtff: () => (receiver.state.fix ? ok(receiver.period) : gives("LE_BUSY")),
    SetAcquisitionRate: ([milliseconds]: [number]) => receiver.setPeriod(milliseconds),
    GetAcquisitionRate: () => ok(receiver.period),
    // Also before Start, since on a module it is often another app that starts the receiver.
    AddPositionHandler: doing(([callback]: [Callback], caller) => {
      receiver.watch(caller, () => {
        if (mode !== "STATE_DISABLED") tell(standIn, "AddPositionHandler", callback, receiver.newSample());
      });
    }),
    GetLastSampleRef: () => gives(receiver.newSample()),
    GetPositionState: ([reference]: [number]) =>
      ok(receiver.sample(reference).fix ? "STATE_FIX_3D" : "STATE_FIX_NO_POS"),
    GetLocation: receiver.reader((at) => [...microdegrees(at), at.accuracy * 100]),
    GetAltitude: receiver.reader((at) => [at.altitude * 1000, at.accuracy * 10]),
    GetHorizontalSpeed: receiver.reader((at) => [at.speed * 100]),
    GetDirection: receiver.reader((at) => [at.heading * 10]),
    GetDate: receiver.clock(dateOf),
    GetTime: receiver.clock(timeOf),
    GetEpochTime: receiver.clock((time) => [time.getTime()]),
  };
}

function microdegrees({ latitude, longitude }: Fix): number[] {
  return [latitude * 1e6, longitude * 1e6];
}

/** A threshold of 0 is not looked at, and without any, every sample counts. */
function hasMoved(from: Fix, to: Fix, across: number, up: number): boolean {
  const east = (to.longitude - from.longitude) * Math.cos((to.latitude * Math.PI) / 180);
  const distance = Math.hypot(to.latitude - from.latitude, east) * METRES_IN_DEGREE;
  const climb = Math.abs(to.altitude - from.altitude);
  return (across > 0 && distance >= across) || (up > 0 && climb >= up) || across + up === 0;
}
