import { Result } from "../ipc/marshal.ts";
import type { Functions, Service } from "../ipc/service.ts";
import type { AppProcess } from "../supervisor/process.ts";

/** A caller that the supervisor did not start, such as a command, has no watchdog. */
export function watchdogService(findProcess: (app: string, pid: number) => AppProcess | undefined): Service {
  const answer = (milliseconds: number | undefined): number[] => {
    return milliseconds === undefined ? [Result.NOT_FOUND] : [Result.OK, milliseconds];
  };
  return {
    file: "le_wdog.api",
    connect: ({ app, pid }): Functions => {
      const process = findProcess(app, pid);
      return {
        Kick: () => process?.kick(),
        Timeout: (milliseconds: number) => process?.kick(milliseconds),
        GetWatchdogTimeout: () => answer(process?.allowance()),
        GetMaxWatchdogTimeout: () => answer(process?.settings.maxWatchdogTimeout),
      };
    },
  };
}
