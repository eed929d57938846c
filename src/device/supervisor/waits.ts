import type { AppProcess } from "./process.ts";
import { type Binding, printBinding } from "./settings.ts";

/** A client that is blocked while it connects. */
export interface Wait {
  readonly process: string;
  readonly client: string;
  /** Absent if the interface is not bound. */
  readonly server?: string;
  readonly reason: string;
}

/** The interface of which a line from the built-in SDK says that it blocks. */
export function awaitedIn(line: string): string | undefined {
  return /\| Waiting for (?:the server|a binding) of '(.+)'\.$/.exec(line)?.[1];
}

export function describeWait(
  process: AppProcess,
  client: string,
  binding: Binding | undefined,
  stateOf: (app: string) => string,
): Wait {
  const who = { process: process.settings.name, client };
  if (!binding) return { ...who, reason: "it is not bound" };
  const reason = "app" in binding ? `app '${binding.app}' ${stateOf(binding.app)}` : "nothing offers it";
  return { ...who, server: printBinding(binding), reason };
}

export function printWait({ process, client, server, reason }: Wait): string {
  return `${process} waits on '${client}'${server ? ` for ${server}` : ""}: ${reason}`;
}
