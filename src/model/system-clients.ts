import { type Dotted, dottedText } from "../syntax/definition/tree.ts";
import { error, type Span } from "../text/diagnostic.ts";
import { doubtfulAlias } from "./aliases.ts";
import type { AppDraft } from "./app.ts";
import { userIn } from "./bindings.ts";
import { byName, lookUp } from "./names.ts";
import type { Reader } from "./reader.ts";
import type { SystemApps } from "./system-apps.ts";
import type { Endpoint } from "./types.ts";

/** The left side of a system's binding. `key` is the same however the client is written. */
export type Client =
  | { readonly kind: "app"; readonly key: Endpoint; readonly app: AppDraft }
  | { readonly kind: "user"; readonly key: string; readonly user: string; readonly name: string };

/** Reports a miss. After a binding written backwards, the endpoint is a server. */
export function clientOf(written: Dotted, apps: SystemApps, reader: Reader): Client | undefined {
  const [agent, name] = written.parts;
  const user = userIn(agent);
  if (user && name && written.parts.length === 2)
    return { kind: "user", key: dottedText(written), user: user.name, name: name.text };
  const app = isWellFormed(written, reader) ? apps.find(agent) : undefined;
  const endpoint = app && findClient(written, app, reader);
  return app && endpoint && { kind: "app", key: endpoint, app };
}

function isWellFormed({ parts, span }: Dotted, reader: Reader): boolean {
  const hasKnownForm =
    parts.length === 2 || parts.length === 4 || (parts.length === 3 && parts[1]?.text === "*");
  if (hasKnownForm && /^\w/.test(parts[0].text)) return true;
  const forms = "app.interface, app.executable.component.interface, app.*.interface or <user>.interface";
  reader.report(error("syntax-error", `write this client as ${forms}`, span));
  return false;
}

function findClient(
  { parts, span }: Dotted,
  { endpoints, facts }: AppDraft,
  reader: Reader,
): Endpoint | undefined {
  const [, second, ...rest] = parts;
  const [third] = rest;
  if (!second) return undefined;
  if (!third) return endpoints.byExternName(second, "client");
  if (second.text !== "*") return endpoints.byFullName({ parts: [second, ...rest], span }, "client");
  const preBuilt = endpoints.all().filter(({ built, role }) => !built && role === "client");
  const message = `app '${facts.name}' has no pre-built client '${third.text}'`;
  const doubt = (match: Endpoint): Span | undefined => doubtfulAlias(match, undefined, third, reader.files);
  const client = lookUp(
    third,
    byName(preBuilt),
    { code: "unknown-interface", message, isExcused: facts.isIncomplete, doubt },
    reader,
  );
  if (client) reader.refer(third.span, client.span);
  return client;
}
