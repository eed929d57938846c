import { basename } from "node:path";
import { appsOf } from "../check/connections.ts";
import type { App, Endpoint, Model } from "../model/types.ts";
import { serverNameOf } from "./describe.ts";

/** An interface, and the way that a binding writes it. */
export interface Written {
  readonly text: string;
  /** Absent for the service of a user. */
  readonly endpoint?: Endpoint;
}

/** `executable.component.interface`, whether or not it is extern. */
export function fullNameOf({ built, name }: Endpoint): string {
  if (built) return `${built.executable}.${built.component.name}.${built.use.name}`;
  return name.includes(".") ? name : `*.${name}`;
}

/** The clients that the bindings of `home` can name; without a `home`, those of the system. */
export function clientsIn(home: App | undefined, model: Model): Required<Written>[] {
  return (home ? [home] : appsOf(model)).flatMap((app) => {
    const clients = app.endpoints.filter(({ role }) => role === "client");
    return clients.map((endpoint) => ({
      endpoint,
      text: home ? fullNameOf(endpoint) : fromOutside(endpoint, app),
    }));
  });
}

/** The servers that speak the protocol of `client`, as `home` or the system names them. All, if it is unknown. */
export function serversFor(client: Endpoint | undefined, home: App | undefined, model: Model): Written[] {
  const apps = appsOf(model);
  const ofApps = apps.flatMap((app) => {
    return app.endpoints
      .filter(
        (server) => server.role === "server" && (app === home || server.isExtern) && fits(client, server),
      )
      .map((endpoint) => ({
        endpoint,
        text: app === home ? fullNameOf(endpoint) : fromOutside(endpoint, app),
      }));
  });
  // Nothing declares what a user serves, but a like client that is bound to it shows it.
  const ofUsers = apps
    .flatMap(({ bindings }) => bindings)
    .filter(
      (binding) => binding.serverAgent.kind === "user" && binding.client && fits(client, binding.client),
    )
    .filter((binding) => binding.client !== client || binding.origin === "automatic");
  return [...ofApps, ...Array.from(new Set(ofUsers.map(serverNameOf)), (text) => ({ text }))];
}

export function fromOutside(endpoint: Endpoint, app: App): string {
  return `${basename(app.file, ".adef")}.${endpoint.isExtern ? endpoint.name : fullNameOf(endpoint)}`;
}

function fits(client: Endpoint | undefined, { api: offered }: Endpoint): boolean {
  const wanted = client?.api;
  if (!wanted) return true;
  if (wanted.isBroken || offered?.isBroken) return wanted.name === offered?.name;
  return wanted.hash === offered?.hash && wanted.messageSize === offered.messageSize;
}
