import { readFileSync, readlinkSync } from "node:fs";
import { basename, join } from "node:path";
import type { LiveProcess } from "../../live/together.ts";
import { namesIn } from "../basics/disk.ts";
import type { Device } from "../device.ts";

export interface ProgramProcess extends LiveProcess {
  readonly app: string;
  /** The name of its executable. */
  readonly program: string;
}

/** Those that run one of their app's own programs, whoever started them: the supervisor, a script, or a fork. */
export function programProcesses({ store, supervisor }: Device, apps: Iterable<string>): ProgramProcess[] {
  return [...apps].flatMap((app) => {
    const md5 = store.current.apps.get(app);
    if (md5 === undefined || !supervisor) return [];
    const programs = namesIn(join(store.layout.app(md5), "read-only/bin"));
    return supervisor.membersOf(app).flatMap((pid) => {
      const program = filesRunBy(pid).find((name) => programs.includes(name));
      return program === undefined ? [] : { pid, name: `${app}/${program}`, app, program };
    });
  });
}

/** An emulator, which a sandbox runs through the loader, only maps the program. */
function filesRunBy(pid: number): string[] {
  const nameOf = (path: string): string => basename(path.replace(/ \(deleted\)$/, ""));
  try {
    const executable = nameOf(readlinkSync(`/proc/${pid}/exe`));
    if (!/^(?:qemu-|ld[-.])/.test(executable)) return [executable];
    const mapped = readFileSync(`/proc/${pid}/maps`, "utf8").match(/\/bin\/[^/\n]+$/gm) ?? [];
    return [executable, ...mapped.map(nameOf)];
  } catch {
    // It has ended.
    return [];
  }
}
