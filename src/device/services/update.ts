import type { Readable } from "node:stream";
import type { Holds } from "../basics/holds.ts";
import { Listeners } from "../basics/listeners.ts";
import type { Device } from "../device.ts";
import { Result } from "../ipc/marshal.ts";
import type { Client, Functions, Reply, Service, Undo } from "../ipc/service.ts";
import type { Progress, Update } from "../update/states.ts";

export function updateService(device: Device): Service {
  return { file: "le_update.api", connect: (client) => updateFunctions(device, client) };
}

export function updateControlService(device: Device): Service {
  return { file: "le_updateCtrl.api", connect: (client) => controlFunctions(device, client) };
}

function updateFunctions({ store, updater }: Device, client: Client): Functions {
  const progress = new Listeners<Progress>();
  let update: Update | undefined;
  client.onClose(() => update?.end());

  return {
    AddProgressHandler: (handler: (state: string, percent: number) => void): Undo => {
      return progress.add(({ state, percent }) => {
        if (state === "unpacked") handler("STATE_DOWNLOAD_SUCCESS", percent);
        else if (state !== "new") handler(`STATE_${state.toUpperCase()}`, percent);
      });
    },
    Start: (pack: Readable | undefined): Reply => {
      if (!pack) return Result.BAD_PARAMETER;
      if (!updater.isReady) {
        pack.destroy();
        return updater.active ? Result.BUSY : Result.UNAVAILABLE;
      }
      update = updater.start({ pack, app: client.app, onProgress: (event) => progress.tell(event) });
      void update.done.then(() => pack.destroy());
      return Result.OK;
    },
    Install: (): Reply => {
      if (update?.state === "unpacking") return Result.BUSY;
      if (update?.state !== "unpacked") return Result.FAULT;
      update.install();
      return Result.OK;
    },
    End: async (): Promise<void> => {
      const ended = update;
      update = undefined;
      ended?.end();
      // So that the client can start another at once. An update that goes on may be waiting to stop the client.
      if (ended?.state !== "applying" && ended?.state !== "success") await ended?.done;
    },
    GetErrorCode: () => `ERR_${update?.error ?? "NONE"}`,
    GetCurrentSysIndex: () => store.current.index,
    GetSystemHash: (index: number): Reply => {
      const system = [store.current, ...store.earlierSystems()].find((system) => system.index === index);
      return system ? [Result.OK, system.md5] : Result.NOT_FOUND;
    },
    GetPreviousSystemIndex: (index: number): Reply => {
      return store.earlierSystems().find((system) => system.index < index)?.index ?? -1;
    },
  };
}

function controlFunctions(device: Device, client: Client): Functions {
  const { probation, store } = device;
  const deferrals = new HoldsOfClient(device.updater.deferrals, client);
  const locks = new HoldsOfClient(probation.locks, client);
  return {
    Defer: () => deferrals.take(),
    Allow: () => deferrals.release(),
    LockProbation: (): Reply => {
      if (probation.isOn) locks.take();
      return probation.isOn;
    },
    UnlockProbation: () => locks.release(),
    MarkGood: (force: boolean): Reply => {
      if (!probation.isOn) return Result.DUPLICATE;
      if (probation.locks.count > 0 && !force) return Result.BUSY;
      probation.pass();
      return Result.OK;
    },
    FailProbation: () => device.failProbation(),
    GetSystemState: (): Reply => {
      const { status } = store.current;
      return `SYSTEMSTATE_${status === "good" || status === "bad" ? status.toUpperCase() : "PROBATION"}`;
    },
  };
}

/** A client can release only what it has taken. */
class HoldsOfClient {
  private readonly releases: (() => void)[] = [];

  constructor(
    private readonly holds: Holds,
    client: Client,
  ) {
    client.onClose(() => {
      for (const release of this.releases) release();
    });
  }

  take(): void {
    this.releases.push(this.holds.take());
  }

  release(): void {
    this.releases.pop()?.();
  }
}
