import { readdirSync, readFileSync } from "node:fs";

/** What tells a set of processes from all others on the machine. */
export interface Membership {
  /** Starts of the `LE_IPC_DIR` that the device hands out. Children inherit it, wherever they go. */
  readonly ipcPrefixes: readonly string[];
  /** The sessions that the device started, which also hold a child that has cleared its environment. */
  readonly sessions: ReadonlySet<number>;
}

/** The ids of the living processes that belong. */
export function findMembers({ ipcPrefixes, sessions }: Membership): number[] {
  const isMarked = (pid: number): boolean => {
    const folder = /\0LE_IPC_DIR=([^\0]*\0)/.exec(`\0${read(pid, "environ")}`)?.[1];
    return folder !== undefined && ipcPrefixes.some((prefix) => folder.startsWith(prefix));
  };
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => {
      const session = pid > 0 && pid !== process.pid ? sessionOf(pid) : undefined;
      return session !== undefined && (sessions.has(session) || isMarked(pid));
    });
}

/** Nothing for a process that has ended, even if its parent has not collected it yet. */
export function sessionOf(pid: number): number | undefined {
  const stat = read(pid, "stat");
  const [state, , , session, ...rest] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  // A process whose first thread has left looks dead too, until one counts its threads.
  const hasEnded = state === "Z" && Number(rest[13]) <= 1;
  return session === undefined || hasEnded ? undefined : Number(session);
}

/** Returns those that the signal reached. */
export function signalAll(pids: readonly number[], signal: NodeJS.Signals): number[] {
  return pids.filter((pid) => {
    try {
      return process.kill(pid, signal);
    } catch {
      return false;
    }
  });
}

/** Looks again until it finds none that is new, since a member may fork while the others die. */
export function killMembers(membership: Membership): number[] {
  const killed = new Set<number>();
  for (let before = -1; before < killed.size; ) {
    before = killed.size;
    for (const pid of signalAll(findMembers(membership), "SIGKILL")) killed.add(pid);
  }
  return [...killed];
}

function read(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    // It has ended, or is another user's.
    return "";
  }
}
