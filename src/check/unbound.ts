import type { App, Endpoint, Model } from "../model/types.ts";
import { type Diagnostic, error, type Note } from "../text/diagnostic.ts";
import { nearest } from "../text/suggest.ts";
import { appsOf } from "./rule.ts";

const MOST_SUGGESTED = 3;

/** Such a client waits for ever at start-up. */
export function unboundClients(model: Model): Diagnostic[] {
  const apps = appsOf(model);
  const isInSystem = model.root?.kind === "system";
  return apps.flatMap((app) => {
    const bound = new Set(app.bindings.map((binding) => binding.client));
    const needsBinding = (endpoint: Endpoint): boolean => {
      return endpoint.role === "client" && !endpoint.optional && (isInSystem || !endpoint.isExtern);
    };
    const unbound = app.mayLackBindings
      ? []
      : app.endpoints.filter((end) => needsBinding(end) && !bound.has(end));
    return unbound.map((client) => {
      const message = `client '${client.name}' of app '${app.name}' is not bound to a server`;
      return error("unbound-client", message, client.span, { notes: advice(client, app, apps) });
    });
  });
}

function advice(client: Endpoint, owner: App, apps: readonly App[]): Note[] {
  const [from, file] = client.isExtern ? [`${owner.name}.${client.name}`, "system"] : [client.name, "app"];
  const fitting = apps.flatMap((app) => {
    const servers = app.endpoints.filter(
      ({ role, api }) => role === "server" && api && api.hash === client.api?.hash,
    );
    const reachable = servers.filter((server) => server.isExtern || (app === owner && !client.isExtern));
    return reachable.map((server) => (server.isExtern ? `${app.name}.${server.name}` : server.name));
  });
  const best = nearest(from, fitting);
  const servers = [...new Set(best ? [best, ...fitting] : fitting)].slice(0, MOST_SUGGESTED);
  const lines = (servers.length > 0 ? servers : ["server.interface"]).map(
    (server) => `'${from} -> ${server}'`,
  );
  return [
    { message: `add ${lines.join(" or ")} to the ${file}'s 'bindings:', or mark the interface [optional]` },
  ];
}
