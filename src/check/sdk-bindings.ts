import { join } from "node:path";
import { distance } from "fastest-levenshtein";
import type { Binding } from "../model/types.ts";
import { type Diagnostic, warning } from "../text/diagnostic.ts";
import { isSlip } from "../text/slip.ts";
import { nearest } from "../text/suggest.ts";
import type { Checked } from "./rule.ts";
import { externsOf, sdkApps } from "./sdk-apps.ts";

// A lone app's servers are out of sight, and may be anybody's. Only the SDK's can be held against its bindings.

/** The services of each of the SDK's apps. They are unknown where the SDK lacks the app's file. */
type Services = (app: string) => readonly string[] | undefined;

export function misspeltSdkServers(checked: Checked): Diagnostic[] {
  const { root } = checked.model;
  if (root?.kind !== "app") return [];
  const outward = root.app.bindings.filter(({ serverAgent, serverName }) => {
    return serverAgent.kind === "app" && serverAgent.name !== root.app.name && !serverName.includes(".");
  });
  if (outward.length === 0) return [];
  const apps = sdkApps(checked);
  const read = new Map<string, string[] | undefined>();
  const servicesOf: Services = (app) => {
    const adefs = apps.get(app) ?? [];
    if (!read.has(app) && adefs.length > 0)
      read.set(
        app,
        adefs.flatMap((adef) => externsOf(adef, checked)),
      );
    return read.get(app);
  };
  const names = [...apps.keys()];
  return outward.flatMap((binding) => {
    const { name } = binding.serverAgent;
    const problem = apps.has(name)
      ? wrongService(binding, names, servicesOf)
      : wrongApp(binding, names, servicesOf);
    return problem && !isOwnApp(name, checked) ? problem : [];
  });
}

function wrongApp(binding: Binding, apps: readonly string[], servicesOf: Services): Diagnostic | undefined {
  const { serverAgent, serverName } = binding;
  const typed = serverAgent.name;
  const alike = apps.filter((app) => isLike(typed, app));
  const meant =
    alike.find((app) => servicesOf(app)?.includes(serverName)) ??
    alike.find((app) => isSlip(typed, app)) ??
    alike[0];
  if (meant === undefined) return undefined;
  const services = servicesOf(meant);
  const service = services?.includes(serverName) ? serverName : meantService(binding, services);
  // With the right service, a looser likeness is enough.
  const isLikely = service && services ? isLike(typed, meant) : isSlip(typed, meant);
  if (!isLikely) return undefined;
  const message = `the SDK has no app '${typed}'`;
  return suggest(binding, message, `'${meant}'`, `${meant}.${service ?? serverName}`);
}

function wrongService(
  binding: Binding,
  apps: readonly string[],
  servicesOf: Services,
): Diagnostic | undefined {
  const { serverAgent, serverName } = binding;
  const services = servicesOf(serverAgent.name);
  if (services?.includes(serverName)) return undefined;
  const message = `the SDK's app '${serverAgent.name}' has no service '${serverName}'`;
  const service = meantService(binding, services);
  const server = services && !service ? apps.find((app) => servicesOf(app)?.includes(serverName)) : undefined;
  const meant = service ? `${serverAgent.name}.${service}` : server && `${server}.${serverName}`;
  return meant ? suggest(binding, message, `'${meant}'`, meant) : undefined;
}

/** Legato's services are named much alike, so none is offered to the client of another. */
function meantService(
  { client, serverName }: Binding,
  services: readonly string[] | undefined,
): string | undefined {
  const own = client?.api?.name;
  if (!services) return own?.startsWith("le_") && isSlip(serverName, own) ? own : undefined;
  const isOwnKind = (name: string): boolean => own === undefined || name.startsWith(own);
  const slip = services.find((name) => isOwnKind(name) && isSlip(serverName, name));
  return slip ?? (own && services.includes(own) ? nearest(serverName, [own]) : undefined);
}

/** `modemService2`, `myModemService` and `modemServiceSim` are somebody's stand-ins. */
function isLike(typed: string, app: string): boolean {
  if (isSlip(typed, app)) return true;
  const [left, right] = [typed.toLowerCase(), app.toLowerCase()];
  const isExtended = left.includes(right);
  const mostEdits = left.slice(0, 4) === right.slice(0, 4) ? 3 : 1;
  return !isExtended && !/\d/.test(typed) && distance(left, right) <= mostEdits;
}

function isOwnApp(name: string, { model, files }: Checked): boolean {
  const folders = model.searchPaths.apps.flatMap((folder) => [
    folder,
    join(folder, name),
    join(folder, "..", name),
  ]);
  return folders.some((folder) => files.kind(join(folder, `${name}.adef`)) === "file");
}

function suggest(
  { serverSpan: span }: Binding,
  message: string,
  meant: string,
  replacement: string,
): Diagnostic {
  const notes = [{ message: `did you mean the SDK's ${meant}?` }];
  const fix = { title: `Change to '${replacement}'`, span, replacement };
  return warning("unknown-server", message, span, { notes, fix });
}
