import { join } from "node:path";
import { packagePath } from "../../host/locations.ts";
import type { ApiUse, Component } from "../../model/types.ts";
import type { Release } from "../../toolchain/release.ts";

/** The marshaller's sources, and the headers that generated units include. */
export const IPC_FOLDER: string = packagePath("runtime", "ipc");

/** What must be linked into the component's library. */
export function marshallerSources({ interfaces }: Pick<Component, "interfaces">): string[] {
  return marshallerFiles(interfaces.map(({ role }) => role)).map((file) => join(IPC_FOLDER, file));
}

/** The one header that holds the release's wire format, and the flags that make the marshaller read it. */
export function wireFormat(release: Release): { readonly header: string; readonly flags: readonly string[] } {
  return release === "16.10"
    ? { header: "wire-16.10.h", flags: ["-DMK_IPC_FOR_16_10"] }
    : { header: "wire.h", flags: [] };
}

export function marshallerFiles(roles: readonly ApiUse["role"][]): string[] {
  const ends = (["client", "server"] as const).filter((role) => roles.includes(role));
  return ends.length > 0 ? ["codec.c", "tickets.c", ...ends.map((role) => `${role}.c`)] : [];
}
