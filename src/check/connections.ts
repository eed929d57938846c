import { ROOT_USER } from "../model/bindings.ts";
import { byName } from "../model/names.ts";
import { appsOf } from "../model/parts.ts";
import { isSandboxed } from "../model/runtime.ts";
import type { Agent, App, Binding, Endpoint, Model } from "../model/types.ts";
import { groupedBy } from "../text/order.ts";

export interface End {
  readonly app: App;
  readonly endpoint: Endpoint;
}

/** A binding with its two ends, as far as they lie in the model. */
export interface Connection {
  readonly binding: Binding;
  readonly clientAgent: Agent;
  /** Absent when the client is a user. */
  readonly client?: End;
  readonly server?: End;
}

/** A connection between two apps of the model. */
export type Link = Required<Connection>;

export function connectionsOf(model: Model): Connection[] {
  const apps = appsOf(model);
  const named = byName(apps);
  const servedAsRoot = rootServers(apps);
  const serverOf = ({ serverAgent, serverName, server }: Binding): End | undefined => {
    if (isRoot(serverAgent)) return servedAsRoot.get(serverName)?.[0];
    const app = named.get(serverAgent.name);
    // After a slip in the name, `server` is only the likeliest match.
    return app && server?.name === serverName ? { app, endpoint: server } : undefined;
  };
  const ofApps = apps.flatMap((app) => {
    return app.bindings.map((binding): Connection => {
      const client = binding.client && { app, endpoint: binding.client };
      return { binding, clientAgent: { kind: "app", name: app.name }, client, server: serverOf(binding) };
    });
  });
  const users = model.root?.kind === "system" ? [...model.root.system.userBindings] : [];
  const ofUsers = users.flatMap(([name, bindings]) => {
    return bindings.map((binding): Connection => {
      return { binding, clientAgent: { kind: "user", name }, server: serverOf(binding) };
    });
  });
  return [...ofApps, ...ofUsers];
}

export function isLink(connection: Connection): connection is Link {
  return connection.client !== undefined && connection.server !== undefined;
}

export function isRoot({ kind, name }: Agent): boolean {
  return kind === ROOT_USER.kind && name === ROOT_USER.name;
}

/** The servers of unsandboxed apps, by name. They all run as root. */
export function rootServers(apps: readonly App[]): Map<string, [End, ...End[]]> {
  const ends = apps.flatMap((app) => {
    const servers = isSandboxed(app) ? [] : app.endpoints.filter(({ role }) => role === "server");
    return servers.map((endpoint) => ({ app, endpoint }));
  });
  return groupedBy(ends, ({ endpoint }) => endpoint.name);
}

/** Whether the client's process waits for this server before any of its own code runs. */
export function blocksAtStart({ binding, client }: Link): boolean {
  const { manualStart, built } = client.endpoint;
  // Start-up code is made only for a component that has sources.
  return binding.origin !== "direct" && !manualStart && built?.component.sources.length !== 0;
}

/** As a binding is written: `app.name` or `<user>.name`. */
export function qualified({ kind, name }: Agent, interfaceName: string): string {
  return kind === "user" ? `<${name}>.${interfaceName}` : `${name}.${interfaceName}`;
}

export function clientText({ clientAgent, binding }: Connection): string {
  return qualified(clientAgent, binding.clientName);
}

export function serverText({ binding }: Connection): string {
  return qualified(binding.serverAgent, binding.serverName);
}
