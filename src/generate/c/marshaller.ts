import { join } from "node:path";
import { packagePath } from "../../host/locations.ts";
import type { ApiUse, Component } from "../../model/types.ts";

/** The marshaller's sources, and the headers that generated units include. */
export const IPC_FOLDER: string = packagePath("runtime", "ipc");

/** What must be linked into the component's library. */
export function marshallerSources({ interfaces }: Pick<Component, "interfaces">): string[] {
  return marshallerFiles(interfaces.map(({ role }) => role)).map((file) => join(IPC_FOLDER, file));
}

export function marshallerFiles(roles: readonly ApiUse["role"][]): string[] {
  const ends = (["client", "server"] as const).filter((role) => roles.includes(role));
  return ends.length > 0 ? ["codec.c", "tickets.c", ...ends.map((role) => `${role}.c`)] : [];
}
