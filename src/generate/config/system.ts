import { type ConfigStem, list, stem } from "../../config/tree.ts";
import { libraryFileOf } from "../../model/runtime.ts";
import type { Binding, RpcLink, System, SystemExtern } from "../../model/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { appConfig } from "./app.ts";
import { modulesConfig } from "./modules.ts";
import { bindingEntry, sortedStem } from "./parts.ts";

export type SystemConfigs = Record<"apps" | "users" | "modules", ConfigStem> & { framework?: ConfigStem };

/** The trees of a system's `config` folder, by the names of their files. */
export function systemConfigs(system: System, target: string, release: Release): SystemConfigs {
  return {
    apps: stem(system.apps.map((app) => [app.name, appConfig(app, target, release)] as const)),
    users: sortedStem(Array.from(system.userBindings, ([user, bindings]) => [user, userConfig(bindings)])),
    modules: modulesConfig(system.modules, release),
    ...(isAtLeast(release, "17.10") && { framework: frameworkConfig(system) }),
  };
}

function userConfig(bindings: readonly Binding[]): ConfigStem {
  return stem({ bindings: sortedStem(bindings.map(bindingEntry)) });
}

function frameworkConfig({ externalWatchdogKick, systemVersions, links, externs }: System): ConfigStem {
  // A reference is named for what the RPC proxy is to it, which is the opposite of the app's role.
  const references = (role: "client" | "server"): ConfigStem => {
    return sortedStem(externs.filter(({ endpoint }) => endpoint.role === role).map(referenceEntry));
  };
  return stem({
    externalWatchdogKick,
    systemVersions: unlessEmpty(sortedStem(systemVersions)),
    systemLinks: unlessEmpty(stem(links.map(linkEntry))),
    serverReferences: unlessEmpty(references("client")),
    clientReferences: unlessEmpty(references("server")),
  });
}

function linkEntry({ name, component, args }: RpcLink): [string, ConfigStem] {
  return [name, stem({ libraryName: libraryFileOf(component.name), args: list(args) })];
}

function referenceEntry({ name, endpoint }: SystemExtern): [string, ConfigStem] {
  const { api, built } = endpoint;
  const localServiceInstanceName = built?.use.name ?? endpoint.name;
  return [name, stem({ protocolIdStr: api?.hash, messageSize: api?.messageSize, localServiceInstanceName })];
}

function unlessEmpty(node: ConfigStem): ConfigStem | undefined {
  return node.children.size > 0 ? node : undefined;
}
