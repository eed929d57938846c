import { basename } from "node:path";
import { CompletionItemKind } from "vscode-languageserver";
import { qualified } from "../../check/connections.ts";
import { appsOf } from "../../model/parts.ts";
import type { App, Endpoint } from "../../model/types.ts";
import * as t from "../../syntax/definition/tokens.ts";
import type { Place } from "../place.ts";
import type { Site } from "../site.ts";
import { clientsIn, fromOutside, fullNameOf, serversFor, type Written } from "../wiring.ts";
import type { Suggestion } from "./suggestion.ts";

/** Left of an arrow the clients, unbound ones first; right of it the servers that fit that client. */
export function suggestBindingEnds({ model }: Site, place: Place): Suggestion[] {
  const home = appOf(place, appsOf(model));
  const clients = clientsIn(home, model);
  if (place.before.at(-1)?.tokenType === t.Arrow) {
    const written = dottedBefore(place.before.slice(0, -1));
    const client =
      clients.find(({ text }) => text === written)?.endpoint ?? builtClient(written, appsOf(model));
    return serversFor(client, home, model).map(suggest);
  }
  const bound = new Set(appsOf(model).flatMap(({ bindings }) => bindings.map(({ client }) => client)));
  const rank = ({ endpoint }: Required<Written>): number => Number(bound.has(endpoint));
  return clients.sort((left, right) => rank(left) - rank(right)).map(suggest);
}

/** In an app, the interfaces that are not extern yet; in a system, those that are. */
export function suggestExterns({ model }: Site, place: Place): Suggestion[] {
  const home = appOf(place, appsOf(model));
  if (home) {
    const inner = home.endpoints.filter(({ built, isExtern }) => built && !isExtern);
    return inner.map((endpoint) => suggest({ endpoint, text: fullNameOf(endpoint) }));
  }
  return appsOf(model).flatMap((app) => {
    const externs = app.endpoints.filter(({ isExtern }) => isExtern);
    return externs.map((endpoint) => suggest({ endpoint, text: fromOutside(endpoint, app) }));
  });
}

export function suggestApps({ model }: Site): Suggestion[] {
  return appsOf(model).map(({ name }) => ({ text: name, kind: CompletionItemKind.Module }));
}

/** What one of the system's lists holds, for `drop:` and `override:`. */
export function suggestListed({ model }: Site, list: string | undefined): Suggestion[] {
  if (model.root?.kind !== "system") return [];
  const { apps, modules, commands, userBindings } = model.root.system;
  const named = (names: readonly string[], kind: CompletionItemKind): Suggestion[] => {
    return names.map((text) => ({ text, kind }));
  };
  switch (list) {
    case "apps":
      return named(
        apps.map(({ file }) => basename(file, ".adef")),
        CompletionItemKind.Module,
      );
    case "kernelModules":
      return named(
        modules.map(({ name }) => name),
        CompletionItemKind.Module,
      );
    case "commands":
      return named(
        commands.map(({ name }) => name.value),
        CompletionItemKind.Function,
      );
    default: {
      const ofApps = apps.flatMap((app) => {
        const written = app.bindings.filter(({ origin }) => origin === "adef" || origin === "sdef");
        return written.flatMap(({ client }) => (client ? fromOutside(client, app) : []));
      });
      const ofUsers = [...userBindings].flatMap(([name, bindings]) => {
        return bindings.map(({ clientName }) => qualified({ kind: "user", name }, clientName));
      });
      return named([...ofApps, ...ofUsers], CompletionItemKind.Interface);
    }
  }
}

export function suggestPrograms({ model }: Site, place: Place): Suggestion[] {
  const executables = appOf(place, appsOf(model))?.executables ?? [];
  return executables.map(({ name }) => ({ text: name, kind: CompletionItemKind.Function }));
}

function suggest({ text, endpoint }: Written): Suggestion {
  const protocol = endpoint?.api ? `: ${endpoint.role} of ${basename(endpoint.api.path)}` : "";
  return { text, kind: CompletionItemKind.Interface, detail: text + protocol };
}

function appOf({ definition }: Place, apps: readonly App[]): App | undefined {
  return apps.find(({ file }) => file === definition?.path);
}

/** A system may also name an extern client by its full name. */
function builtClient(written: string, apps: readonly App[]): Endpoint | undefined {
  const app = apps.find(({ name }) => written.startsWith(`${name}.`));
  return app?.endpoints.find((endpoint) => `${app.name}.${fullNameOf(endpoint)}` === written);
}

/** The dotted name that `tokens` end with. */
function dottedBefore(tokens: readonly t.Token[]): string {
  let first = tokens.length - 1;
  while (tokens[first - 1]?.tokenType === t.Dot) first -= 2;
  return tokens
    .slice(Math.max(first, 0))
    .map(({ text }) => text)
    .join("");
}
