import type { BuiltApps, BuiltClient } from "../../build/built-apps.ts";
import type { Api } from "../../model/api/types.ts";
import { type Binding, printBinding } from "../supervisor/settings.ts";

export interface AbsentServer {
  /** As a binding writes it. For a client that nothing binds, the client's own name, after its app's. */
  readonly name: string;
  readonly api: Api;
  readonly clients: { readonly app: string; readonly name: string; readonly optional: boolean }[];
}

/** What the clients of these apps would wait for in vain. Clients of one server share it. */
export function absentServers(apps: BuiltApps, isServed: (binding: Binding) => boolean): AbsentServer[] {
  const servers = new Map<string, AbsentServer>();
  for (const [app, clients] of apps.clients) {
    for (const client of clients) {
      const { api, optional } = client;
      const binding = bindingOf(client);
      if (binding && isServed(binding)) continue;
      const own = `${app}.${client.name}`;
      const bound = binding ? printBinding(binding) : own;
      // Clients that were built with different files cannot share a server.
      const name = (servers.get(bound)?.api ?? api).hash === api.hash ? bound : own;
      const server = servers.get(name) ?? { name, api, clients: [] };
      server.clients.push({ app, name: client.name, optional });
      servers.set(name, server);
    }
  }
  return [...servers.values()];
}

/** The names by which users may call it, the most exact first. */
export function namesOf({ name, api }: Pick<AbsentServer, "name" | "api">): string[] {
  return [name, name.slice(name.lastIndexOf(".") + 1), api.name];
}

function bindingOf({ binding }: BuiltClient): Binding | undefined {
  if (!binding) return undefined;
  const { serverAgent: agent, serverName: service } = binding;
  return agent.kind === "app" ? { service, app: agent.name } : { service, user: agent.name };
}
