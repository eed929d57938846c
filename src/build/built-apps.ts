import { Disk } from "../execute/disk.ts";
import type { Api } from "../model/api/types.ts";
import { appsOf } from "../model/parts.ts";
import type { App, Binding } from "../model/types.ts";
import { settle } from "./build.ts";
import { readProject } from "./last-project.ts";
import { openCache } from "./open-cache.ts";
import { recordedFiles } from "./recorded-files.ts";
import type { BuildOptions } from "./types.ts";

export interface BuiltClient {
  /** At run time. */
  readonly name: string;
  readonly api: Api;
  readonly optional: boolean;
  readonly binding?: Pick<Binding, "serverAgent" | "serverName">;
}

/** What a bundle does not say: the interfaces that its apps use. */
export interface BuiltApps {
  readonly isSystem: boolean;
  /** By app. */
  readonly clients: ReadonlyMap<string, readonly BuiltClient[]>;
}

/** Of the build that has just run with these options. It has kept what it read, so nothing is parsed again. */
export async function builtApps(given: BuildOptions): Promise<BuiltApps> {
  const { options } = await settle(given);
  const disk = new Disk(openCache(options.variables, options.cwd));
  const { root } = (await readProject(options, disk, recordedFiles(disk))).project.model;
  return {
    isSystem: root?.kind === "system",
    clients: new Map(appsOf({ root }).map((app) => [app.name, clientsOf(app)])),
  };
}

function clientsOf({ endpoints, bindings }: App): BuiltClient[] {
  return endpoints.flatMap(({ role, name, api, optional }) => {
    const binding = bindings.find(({ clientName }) => clientName === name);
    return role === "client" && api ? { name, api, optional, binding } : [];
  });
}
