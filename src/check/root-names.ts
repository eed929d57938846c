import { ROOT_USER } from "../model/bindings.ts";
import { isSandboxed, isStartedWith, startsAtBoot } from "../model/runtime.ts";
import { type Diagnostic, error, warning } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import { nearest } from "../text/suggest.ts";
import {
  type Connection,
  clientText,
  type End,
  isRoot,
  qualified,
  rootServers,
  serverText,
} from "./connections.ts";
import { droppedAppNotes } from "./dropped.ts";
import { frameworkServices } from "./framework.ts";
import type { Checked } from "./rule.ts";

// The service directory knows programs by their user. The framework and all unsandboxed apps are root.

const SHARED = "unsandboxed apps all run as root, and share its names";

/** Only a warning: a program outside Legato may serve any name. */
export function unknownRootServices({ connections, apps, system, sdk }: Checked): Diagnostic[] {
  const services = new Set([...frameworkServices(sdk), ...rootServers(apps).keys()]);
  const knowsAllApps = system !== undefined && !system.isIncomplete && apps.every((app) => !app.isIncomplete);
  return connections.flatMap((connection) => {
    const { serverAgent, serverName, serverSpan: span, origin } = connection.binding;
    if (serverAgent.kind !== "user" || origin === "automatic") return [];
    const meant = meantService(connection, services, knowsAllApps);
    const isNeeded = !connection.client?.endpoint.optional;
    const isUnknown = knowsAllApps && isNeeded && isRoot(serverAgent) && !services.has(serverName);
    if (!meant && !isUnknown) return [];
    const message = `neither the framework nor an unsandboxed app serves '${serverText(connection)}'`;
    const replacement = meant && qualified(ROOT_USER, meant);
    const notes = [
      { message: replacement ? `did you mean '${replacement}'?` : "an app's server is written app.name" },
      ...(replacement ? [] : droppedAppNotes(system)),
    ];
    // The framework serves each interface under its own name, so a client of another would be turned away.
    const own = connection.client?.endpoint.api?.name ?? meant;
    const fits = meant !== undefined && (own === meant || !frameworkServices(sdk).includes(meant));
    const fix = replacement && fits ? { title: `Change to '${replacement}'`, span, replacement } : undefined;
    return warning("unknown-server", message, span, { notes, fix });
  });
}

/** The service of root that a slip in the user's name, or in the service's, was meant for. */
function meantService(
  { binding, client }: Connection,
  services: ReadonlySet<string>,
  knowsAllApps: boolean,
): string | undefined {
  const { serverAgent, serverName } = binding;
  if (!isRoot(serverAgent)) {
    return nearest(serverAgent.name, [ROOT_USER.name]) && services.has(serverName) ? serverName : undefined;
  }
  if (services.has(serverName)) return undefined;
  // Legato's names are much alike, so with servers out of sight only the client's own interface is a fair guess.
  const own = client?.endpoint.api?.name ?? "";
  return nearest(serverName, knowsAllApps ? services : [own].filter((name) => services.has(name)));
}

/** The second server to advertise a name is turned away. */
export function sharedServerNames({ apps }: Checked): Diagnostic[] {
  const isUpAtBoot = ({ app, endpoint }: End): boolean => {
    return startsAtBoot(app) && isStartedWith(app, endpoint) && !endpoint.manualStart;
  };
  return [...rootServers(apps)].flatMap(([name, ends]) => {
    const first = ends.find(isUpAtBoot) ?? ends[0];
    return ends
      .filter((end) => end.app !== first.app)
      .map((end) => {
        const message = `apps '${first.app.name}' and '${end.app.name}' both serve '${name}', but only one can at a time`;
        const notes = [{ message: `${SHARED}; give one an alias in 'extern:'`, span: first.endpoint.span }];
        return (isUpAtBoot(end) ? error : warning)("shared-root-name", message, end.endpoint.span, { notes });
      });
  });
}

/** The later binding of a name replaces the earlier, so both clients reach one server. */
export function sharedClientNames({ connections }: Checked): Diagnostic[] {
  const ofRoot = connections.filter(({ client, clientAgent, binding }) => {
    const isResolved = binding.serverAgent.kind === "user" || binding.server !== undefined;
    return (
      isResolved && binding.origin !== "direct" && (client ? !isSandboxed(client.app) : isRoot(clientAgent))
    );
  });
  return [...groupedBy(ofRoot, ({ binding }) => binding.clientName).values()].flatMap(
    ([first, ...others]) => {
      return others
        .filter((other) => serviceOf(other) !== serviceOf(first))
        .map((other) => {
          const message = `'${clientText(first)}' and '${clientText(other)}' are bound to different servers, but both will reach the same one`;
          const notes = [{ message: `${SHARED}; give one an alias in 'extern:'`, span: first.binding.span }];
          return warning("shared-root-name", message, other.binding.span, { notes });
        });
    },
  );
}

/** As the service directory knows it. */
function serviceOf({ binding, server }: Connection): string {
  return qualified(server && !isSandboxed(server.app) ? ROOT_USER : binding.serverAgent, binding.serverName);
}
