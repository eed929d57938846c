import type { Device } from "../device.ts";
import { Result } from "../ipc/marshal.ts";
import type { Functions, Reply, Service } from "../ipc/service.ts";

/** Servers such as Data Hub tell their clients apart by it, so a stand-in's empty names would not do. */
export function appInfoService(device: Device): Service {
  const answer = (text: string | undefined): Reply => {
    return text === undefined ? [Result.NOT_FOUND, ""] : [Result.OK, text];
  };
  const appOf = (pid: number): string | undefined => {
    return [...device.store.current.apps.keys()].find((app) => device.supervisor?.findProcess(app, pid));
  };
  const runs = (app: string, name: string): boolean => {
    return (device.supervisor?.processesOf(app) ?? []).some(({ settings }) => settings.name === name);
  };
  return {
    file: "le_appInfo.api",
    // In both of its enums, stopped is 0 and running is 1.
    connect: (): Functions => ({
      GetState: (app: string) => Number(device.supervisor?.isRunning(app) ?? false),
      GetProcState: (app: string, process: string) => Number(runs(app, process)),
      GetName: (pid: number) => answer(appOf(pid)),
      GetHash: (app: string) => answer(device.store.current.apps.get(app)),
    }),
  };
}
