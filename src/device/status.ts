import type { Device } from "./device.ts";
import { propertiesIn, type System } from "./store/system.ts";
import type { Wait } from "./supervisor/waits.ts";
import type { UpdateState } from "./update/states.ts";

export type SystemReport = Pick<System, "name" | "md5" | "version" | "index" | "status">;

export interface AppReport {
  readonly name: string;
  readonly md5: string;
  readonly version: string;
  readonly state: "running" | "stopped";
  readonly processes: readonly { readonly name: string; readonly pid: number }[];
  readonly waiting: readonly Wait[];
  /** Why it did not start. */
  readonly problem?: string;
}

export interface StatusReport {
  readonly running: boolean;
  /** Of the device's own process, while it runs. */
  readonly pid?: number;
  readonly system: SystemReport;
  /** What a rollback can return to, newest first. */
  readonly earlierSystems: readonly SystemReport[];
  readonly update?: UpdateState;
  readonly apps: readonly AppReport[];
}

export function statusOf({ store, supervisor, updater }: Device): StatusReport {
  const apps = Array.from(store.current.apps, ([name, md5]): AppReport => {
    const processes = supervisor?.processesOf(name) ?? [];
    return {
      name,
      md5,
      version: propertiesIn(store.layout.app(md5)).get("app.version") ?? "",
      state: supervisor?.isRunning(name) ? "running" : "stopped",
      processes: processes.map(({ settings, pid }) => ({ name: settings.name, pid })),
      waiting: supervisor?.waitsOf(name) ?? [],
      problem: supervisor?.refusals.get(name),
    };
  });
  return {
    running: supervisor !== undefined,
    pid: supervisor && process.pid,
    system: reportOf(store.current),
    earlierSystems: store.earlierSystems().map(reportOf),
    update: updater.active?.state,
    apps,
  };
}

function reportOf({ name, md5, version, index, status }: System): SystemReport {
  return { name, md5, version, index, status };
}
