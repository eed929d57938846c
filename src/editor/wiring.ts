import { basename } from "node:path";
import { connectionsOf, qualified, serverText } from "../check/connections.ts";
import { isFrameworkService } from "../check/framework.ts";
import { ROOT_USER } from "../model/bindings.ts";
import { appsOf } from "../model/parts.ts";
import type { App, Endpoint, Model } from "../model/types.ts";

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
  const ofApps = appsOf(model).flatMap((app) => {
    return app.endpoints
      .filter(
        (server) => server.role === "server" && (app === home || server.isExtern) && fits(client, server),
      )
      .map((endpoint) => ({
        endpoint,
        text: app === home ? fullNameOf(endpoint) : fromOutside(endpoint, app),
      }));
  });
  // Small files often have equal hashes, so those of the same name come first.
  const isNamesake = ({ endpoint }: Written): number => Number(endpoint?.api?.name === client?.api?.name);
  ofApps.sort((left, right) => isNamesake(right) - isNamesake(left));
  return [...ofApps, ...userServicesFor(client, model).map((text) => ({ text }))];
}

/** Nothing declares what a user serves. The framework's services are known, and other bindings show more. */
function userServicesFor(client: Endpoint | undefined, model: Model): string[] {
  const name = client?.api?.name ?? "";
  const alike = connectionsOf(model).filter(({ binding, client: other }) => {
    return (
      binding.serverAgent.kind === "user" &&
      other &&
      other.endpoint !== client &&
      fits(client, other.endpoint)
    );
  });
  return [
    ...new Set([...(isFrameworkService(name) ? [qualified(ROOT_USER, name)] : []), ...alike.map(serverText)]),
  ];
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
