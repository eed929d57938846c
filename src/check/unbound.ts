import type { App, Endpoint } from "../model/types.ts";
import { type Diagnostic, error, type Note } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import { nearest } from "../text/suggest.ts";
import type { End } from "./connections.ts";
import { isFrameworkService } from "./framework.ts";
import type { Checked } from "./rule.ts";

const MOST_SUGGESTED = 3;

/** Such a client waits for ever at start-up. */
export function unboundClients({ apps, system }: Checked): Diagnostic[] {
  const unbound = apps.flatMap((app) => {
    const clients = clientsWithoutBinding(app).filter(
      (client) => !client.optional && (system || !client.isExtern),
    );
    return app.mayLackBindings ? [] : clients.map((endpoint) => ({ app, endpoint }));
  });
  if (unbound.length === 0) return [];
  const servers = groupedBy(serversOf(apps), ({ endpoint }) => kindOf(endpoint));
  return unbound.map((client) => {
    const { app, endpoint } = client;
    const message = `client '${endpoint.name}' of app '${app.name}' is not bound to a server`;
    const notes = [advice(client, servers.get(kindOf(endpoint)) ?? [])];
    return error("unbound-client", message, endpoint.span, { notes });
  });
}

export function clientsWithoutBinding({ endpoints, bindings }: App): Endpoint[] {
  const bound = new Set(bindings.map((binding) => binding.client));
  return endpoints.filter((endpoint) => endpoint.role === "client" && !bound.has(endpoint));
}

function serversOf(apps: readonly App[]): End[] {
  return apps.flatMap((app) => {
    return app.endpoints
      .filter(({ role, api }) => role === "server" && api)
      .map((endpoint) => ({ app, endpoint }));
  });
}

/** Small files often have equal hashes, so the file's name has to agree too. */
function kindOf({ api }: Endpoint): string {
  return `${api?.name} ${api?.hash}`;
}

function advice({ app, endpoint }: End, fitting: readonly End[]): Note {
  const [from, file] = endpoint.isExtern
    ? [`${app.name}.${endpoint.name}`, "system"]
    : [endpoint.name, "app"];
  const reachable = fitting
    .filter((server) => server.endpoint.isExtern || (server.app === app && !endpoint.isExtern))
    .map((server) => (server.endpoint.isExtern ? `${server.app.name}.` : "") + server.endpoint.name);
  const best = reachable.length > MOST_SUGGESTED ? nearest(from, reachable) : undefined;
  const servers = [...new Set(best ? [best, ...reachable] : reachable)].slice(0, MOST_SUGGESTED);
  const service = endpoint.api?.name ?? endpoint.name;
  const guess = isFrameworkService(service) ? `<root>.${service}` : `SERVER_APP.${service}`;
  const lines = (servers.length > 0 ? servers : [guess]).map((server) => `'${from} -> ${server}'`);
  return {
    message: `add ${lines.join(" or ")} to the ${file}'s 'bindings:', or mark the interface [optional]`,
  };
}
