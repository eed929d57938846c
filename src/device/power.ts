import { once } from "node:events";
import { mkdirSync, statSync } from "node:fs";
import { fail } from "../text/diagnostic.ts";
import { SECOND } from "./clock.ts";
import { type DevicePlace, reach } from "./control/reach.ts";
import { ControlServer } from "./control/server.ts";
import type { Device } from "./device.ts";
import { ifPresent, removeTree } from "./disk.ts";
import { ServiceHost } from "./ipc/host.ts";
import type { Service } from "./ipc/service.ts";
import { SocketFolder } from "./ipc/sockets.ts";
import { avcService } from "./services/avc.ts";
import { configService } from "./services/config.ts";
import { updateControlService, updateService } from "./services/update.ts";
import { watchdogService } from "./services/watchdog.ts";
import { killMembers } from "./supervisor/members.ts";
import { Supervisor } from "./supervisor/supervisor.ts";
import { ipcPrefixOf } from "./supervisor/wiring.ts";

/** A device that this process runs. */
export interface Powered {
  readonly device: Device;
  readonly supervisor: Supervisor;
  /** Aborted when the device is to stop. */
  readonly stopping: AbortSignal;
  /** Starts the system, and begins to take commands. */
  boot(): Promise<void>;
  untilStopping(): Promise<void>;
}

/** Runs a device for as long as `use` takes. Afterwards no process of it is left. */
export async function withPower<T>(place: DevicePlace, use: (powered: Powered) => Promise<T>): Promise<T> {
  const reached = await reach(place);
  if ("socket" in reached) {
    reached.socket.destroy();
    fail("device-running", `the device in '${place.root}' is running already`, "'mk device stop' stops it");
  }
  const { device, release } = reached;
  const stop = new AbortController();
  const stopping = AbortSignal.any([place.signal, stop.signal]);
  const control = new ControlServer(device, () => stop.abort());
  let folder: SocketFolder | undefined;
  let guard: NodeJS.Timeout | undefined;
  try {
    const sockets = freshRunFolder(device);
    folder = sockets;
    guard = whenDeleted(sockets.path, () => stop.abort());
    const supervisor = makeSupervisor(device, sockets);
    const boot = async (): Promise<void> => {
      await device.powerOn(supervisor);
      await control.listen(sockets);
    };
    const untilStopping = async (): Promise<void> => {
      if (!stopping.aborted) await once(stopping, "abort");
    };
    return await use({ device, supervisor, stopping, boot, untilStopping });
  } finally {
    clearInterval(guard);
    control.stopListening();
    await device.close().finally(() => {
      folder?.close();
      release();
      control.hangUp();
    });
  }
}

function freshRunFolder({ store: { layout } }: Device): SocketFolder {
  // In case an earlier run was killed together with its reaper.
  killMembers({ ipcPrefix: ipcPrefixOf(layout), sessions: new Set() });
  removeTree(layout.run);
  mkdirSync(layout.run, { mode: 0o700 });
  return new SocketFolder(layout.run);
}

/** Without its folder, a device in the background could never be told to stop. */
function whenDeleted(folder: string, react: () => void): NodeJS.Timeout {
  const { ino } = statSync(folder);
  return setInterval(() => {
    if (ifPresent(() => statSync(folder).ino) !== ino) react();
  }, SECOND);
}

function makeSupervisor(device: Device, sockets: SocketFolder): Supervisor {
  const services = new Map<string, Service>([
    ["le_cfg", configService(device.trees)],
    ["le_update", updateService(device)],
    ["le_updateCtrl", updateControlService(device)],
    ["le_avc", avcService(device.connector)],
    ["le_wdog", watchdogService((app, pid) => device.supervisor?.findProcess(app, pid))],
  ]);
  return new Supervisor(device, new ServiceHost(sockets, services, device.log.voice("services")));
}
