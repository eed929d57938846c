import { once } from "node:events";
import { mkdirSync, statSync } from "node:fs";
import { fail } from "../text/diagnostic.ts";
import { SECOND } from "./basics/clock.ts";
import { ifPresent, removeTree } from "./basics/disk.ts";
import { deviceHint } from "./basics/hints.ts";
import { type DevicePlace, reach } from "./control/reach.ts";
import { ControlServer } from "./control/server.ts";
import type { Device } from "./device.ts";
import { ServiceHost } from "./ipc/host.ts";
import type { Service } from "./ipc/service.ts";
import { SocketFolder } from "./ipc/sockets.ts";
import { appInfoService } from "./services/app-info.ts";
import { avcService } from "./services/avc.ts";
import { configService } from "./services/config.ts";
import { updateControlService, updateService } from "./services/update.ts";
import { watchdogService } from "./services/watchdog.ts";
import type { Layout } from "./store/layout.ts";
import { killMembers } from "./supervisor/members.ts";
import { Supervisor } from "./supervisor/supervisor.ts";
import { ipcPrefixOf } from "./supervisor/wiring.ts";

/** A device that this process runs. */
export interface Powered {
  readonly device: Device;
  readonly supervisor: Supervisor;
  readonly services: ServiceHost;
  /** Aborted when the device is to stop. */
  readonly stopping: AbortSignal;
  /** Starts the system, with the named apps even if they start manually, and begins to take commands. */
  boot(evenIfManual?: readonly string[]): Promise<void>;
  untilStopping(): Promise<void>;
}

/** Runs a device for as long as `use` takes. Afterwards no process of it is left. */
export async function withPower<T>(place: DevicePlace, use: (powered: Powered) => Promise<T>): Promise<T> {
  const reached = await reach(place);
  if ("socket" in reached) {
    reached.socket.destroy();
    fail(
      "device-running",
      `the device in '${place.root}' is running already`,
      `${deviceHint(place.root, "stop")} stops it`,
    );
  }
  const { device, release } = reached;
  const stop = new AbortController();
  const stopping = AbortSignal.any([place.signal, stop.signal]);
  const control = new ControlServer(device, () => stop.abort());
  let run: RunFolder | undefined;
  try {
    run = new RunFolder(device.store.layout, () => stop.abort());
    const { sockets } = run;
    const services = new ServiceHost(sockets, servicesOf(device), device.log.voice("services"));
    const supervisor = new Supervisor(device, services);
    const boot = async (evenIfManual: readonly string[] = []): Promise<void> => {
      await device.powerOn(supervisor, evenIfManual);
      await control.listen(sockets);
    };
    const untilStopping = async (): Promise<void> => {
      if (!stopping.aborted) await once(stopping, "abort");
    };
    return await use({ device, supervisor, services, stopping, boot, untilStopping });
  } finally {
    control.stopListening();
    await device.close().finally(() => {
      device.standIns?.close();
      run?.remove();
      release();
      control.hangUp();
    });
  }
}

/** The folder that exists only while the device runs. */
class RunFolder {
  readonly sockets: SocketFolder;
  private readonly inode: number;
  private readonly guard: NodeJS.Timeout;

  /** Without the folder, a device in the background could never be told to stop; hence `onDeleted`. */
  constructor(layout: Layout, onDeleted: () => void) {
    // In case an earlier run was killed together with its reaper.
    killMembers({ ipcPrefixes: [ipcPrefixOf(layout)], sessions: new Set() });
    removeTree(layout.run);
    mkdirSync(layout.run, { mode: 0o700 });
    this.sockets = new SocketFolder(layout.run);
    this.inode = statSync(layout.run).ino;
    this.guard = setInterval(() => this.isThere() || onDeleted(), SECOND);
  }

  remove(): void {
    clearInterval(this.guard);
    if (this.isThere()) removeTree(this.sockets.path);
    this.sockets.close();
  }

  private isThere(): boolean {
    return ifPresent(() => statSync(this.sockets.path).ino) === this.inode;
  }
}

export function servicesOf(device: Device): Map<string, Service> {
  return new Map<string, Service>([
    ["le_appInfo", appInfoService(device)],
    ["le_cfg", configService(device.trees, device.log.voice("config"))],
    ["le_update", updateService(device)],
    ["le_updateCtrl", updateControlService(device)],
    ["le_avc", avcService(device.connector)],
    ["le_wdog", watchdogService((app, pid) => device.supervisor?.findProcess(app, pid))],
  ]);
}
