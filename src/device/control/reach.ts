import { mkdirSync, realpathSync } from "node:fs";
import type { Socket } from "node:net";
import { setTimeout } from "node:timers/promises";
import { lockFolder } from "../../execute/lock.ts";
import type { Variables } from "../../host/variables.ts";
import { fail } from "../../text/diagnostic.ts";
import { deviceHint } from "../basics/hints.ts";
import { Device } from "../device.ts";
import { Layout } from "../store/layout.ts";
import { holdsDevice } from "../store/store.ts";
import { callDevice, connectToDevice } from "./client.ts";
import { type Call, Commands } from "./commands.ts";
import { STOP } from "./wire.ts";

const RETRY_MILLISECONDS = 50;
const RETRIES_BEFORE_NOTE = 20;

const SILENT_CALL: Pick<Call, "input" | "emit"> = { input: [], emit: (): void => {} };

export interface DevicePlace {
  readonly root: string;
  readonly variables: Variables;
  /** Whether a folder that is missing or empty is made into a device. */
  readonly creates: boolean;
  readonly signal: AbortSignal;
  onNote(message: string): void;
}

/** A device that this process has to itself. */
export interface HeldDevice {
  readonly device: Device;
  release(): void;
}

/** The socket of the process that runs the device; failing that, the device itself, as soon as it is free. */
export async function reach(place: DevicePlace): Promise<HeldDevice | { readonly socket: Socket }> {
  if (!holdsDevice(new Layout(place.root))) {
    if (!place.creates)
      fail(
        "no-device",
        `there is no device in '${place.root}'`,
        `${deviceHint(place.root, "start")} makes one, as does installing a bundle`,
      );
    mkdirSync(place.root, { recursive: true });
  }
  const layout = new Layout(realpathSync(place.root));
  for (let attempt = 1; ; attempt++) {
    const socket = await connectToDevice(layout);
    if (socket) return { socket };
    const release = await tryToLock(layout.root);
    if (release) return hold(layout, place, release);
    if (attempt === RETRIES_BEFORE_NOTE)
      place.onNote("waiting for another command to finish with the device");
    if (place.signal.aborted) fail("interrupted", "interrupted while waiting for the device");
    await setTimeout(RETRY_MILLISECONDS);
  }
}

/** Gives one command to the device, whether it is running or not. */
export async function command<Name extends keyof Commands>(
  place: DevicePlace & Partial<Pick<Call, "input" | "emit">>,
  name: Name,
  ...args: Parameters<Commands[Name]>
): Promise<Awaited<ReturnType<Commands[Name]>>> {
  type Result = Awaited<ReturnType<Commands[Name]>>;
  const call = { ...SILENT_CALL, ...place };
  const reached = await reach(place);
  if ("socket" in reached)
    return (await callDevice(reached.socket, name, args, call, name === "logs")) as Result;
  try {
    const commands = new Commands(reached.device, call);
    return await Reflect.apply(commands[name], commands, args);
  } finally {
    await reached.device.close().finally(reached.release);
  }
}

/** Resolves once the device has stopped, to whether it was running. */
export async function stopDevice(place: DevicePlace): Promise<boolean> {
  const reached = await reach(place);
  if ("socket" in reached) {
    await callDevice(reached.socket, STOP, [], { ...SILENT_CALL, ...place }, true);
  } else reached.release();
  return "socket" in reached;
}

function hold(layout: Layout, { variables, root, onNote }: DevicePlace, release: () => void): HeldDevice {
  try {
    const isNew = !holdsDevice(layout);
    const device = new Device(layout, variables);
    if (isNew) onNote(`made a new device in ${root}`);
    return { device, release };
  } catch (cause) {
    release();
    throw cause;
  }
}

async function tryToLock(folder: string): Promise<(() => void) | undefined> {
  const taken = new AbortController();
  try {
    return await lockFolder(folder, taken.signal, () => taken.abort());
  } catch (cause) {
    if (taken.signal.aborted) return undefined;
    throw cause;
  }
}
