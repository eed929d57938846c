import {
  type BindingEntry,
  type Dotted,
  dottedText,
  entriesOf,
  type Section,
} from "../syntax/definition/tree.ts";
import { error } from "../text/diagnostic.ts";
import type { AppDraft } from "./app.ts";
import {
  type BindingDraft,
  bindBackwards,
  bindToFramework,
  finishBinding,
  outsideTarget,
  ROOT_USER,
  reportBoundTwice,
  serverIn,
  spanOf,
  userIn,
} from "./app-bindings.ts";
import { byName, identifier, lookUp, withoutRepeats } from "./names.ts";
import type { Reader } from "./reader.ts";
import type { SystemApps } from "./system-apps.ts";
import type { Binding, Endpoint, SystemExtern } from "./types.ts";

/** The virtual device offers this app's services by itself. */
const BUILT_IN_APP = "avcService";

/** By user, then by the client's name. */
type UserTables = Map<string, Map<string, BindingDraft>>;

export interface Wiring {
  readonly userBindings: Map<string, Binding[]>;
  readonly externs: SystemExtern[];
}

/** Lays the system's bindings over those of its apps, and then finds the server of each. */
export function wireSystem(sections: readonly Section[], apps: SystemApps, reader: Reader): Wiring {
  const users: UserTables = new Map();
  for (const entry of entriesOf(sections, "bindings", "bindings")) bind(entry, apps, users, reader);
  const externs = readExterns(sections, apps, users, reader);
  for (const { endpoints, bindings } of apps.all) {
    bindToFramework(endpoints.all(), bindings);
    for (const [client, draft] of bindings) bindings.set(client, resolveServer(draft, apps, reader));
  }
  const userBindings = Array.from(users, ([user, table]) => {
    return [user, Array.from(table, ([name, draft]) => finishBinding(name, draft))] as const;
  });
  return { userBindings: new Map(userBindings), externs };
}

function resolveServer(draft: BindingDraft, apps: SystemApps, reader: Reader): BindingDraft {
  const { pending } = draft;
  if (!pending) return draft;
  const resolved = { ...draft, pending: undefined };
  const isBuiltIn = reader.options.sdk.kind === "built-in" && pending.app.text === BUILT_IN_APP;
  const app = isBuiltIn && !apps.has(BUILT_IN_APP) ? undefined : apps.find(pending.app, "unknown-server");
  // A near match is only a guess, and under --allow the binding is built as written.
  if (!app || !apps.has(pending.app.text)) return resolved;
  return Object.assign(resolved, serverIn(app.facts.name, app.endpoints, pending.name));
}

function bind(entry: BindingEntry, apps: SystemApps, users: UserTables, reader: Reader): void {
  const [agent, name] = entry.client.parts;
  const readDraft = (): BindingDraft => {
    return resolveServer(
      { origin: "sdef", span: spanOf(entry), ...outsideTarget(entry.server, reader) },
      apps,
      reader,
    );
  };
  const user = userIn(agent);
  if (user && name && entry.client.parts.length === 2) {
    const first = tableOf(user.name, users).get(name.text);
    if (first) reportBoundTwice("error", dottedText(entry.client), entry.client.span, first, reader);
    else tableOf(user.name, users).set(name.text, readDraft());
    return;
  }
  const app = isWellFormed(entry.client, reader) ? apps.find(agent) : undefined;
  const client = app && findClient(entry.client, app, reader);
  if (client?.role === "server") {
    const [other, otherName] = entry.server.parts;
    const otherApp = apps.has(other.text) ? apps.find(other) : undefined;
    if (otherApp) bindBackwards(entry, otherApp.endpoints.peek(otherName?.text ?? ""), otherApp.bindings);
    return;
  }
  const draft = readDraft();
  if (!app || !client) return;
  checkRebinding(entry, app.bindings.get(client), draft, reader);
  app.bindings.set(client, draft);
}

/** Replacing an app's own binding is what a system is for. Contradicting itself in one file is a slip. */
function checkRebinding(
  entry: BindingEntry,
  first: BindingDraft | undefined,
  again: BindingDraft,
  reader: Reader,
): void {
  if (first?.origin !== "sdef") return;
  const isSameServer =
    first.serverAgent.name === again.serverAgent.name && first.serverName === again.serverName;
  const severity = first.span.file === again.span.file && !isSameServer ? "error" : "warning";
  reportBoundTwice(severity, dottedText(entry.client), entry.client.span, first, reader);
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
  const client = lookUp(
    third,
    byName(preBuilt),
    { code: "unknown-interface", message, isExcused: facts.isIncomplete },
    reader,
  );
  if (client) reader.refer(third.span, client.span);
  return client;
}

/** The RPC proxy runs as root, and stands at the other end of each of these. */
function readExterns(
  sections: readonly Section[],
  apps: SystemApps,
  users: UserTables,
  reader: Reader,
): SystemExtern[] {
  const externs = entriesOf(sections, "extern", "externs").flatMap(({ alias, target }) => {
    const [appName, name] = target.parts;
    if (!name || target.parts.length > 2) {
      reader.report(error("syntax-error", "write this as app.interface", target.span));
      return [];
    }
    const app = apps.find(appName);
    const endpoint = app?.endpoints.byExternName(name);
    if (!app || !endpoint) return [];
    const { span } = target;
    const serverName = endpoint.built?.use.name ?? endpoint.name;
    const automatic = { serverName, origin: "automatic", span, serverSpan: span } as const;
    if (endpoint.role === "client") app.bindings.set(endpoint, { ...automatic, serverAgent: ROOT_USER });
    else {
      const serverAgent = { kind: "app", name: app.facts.name } as const;
      tableOf(ROOT_USER.name, users).set(serverName, { ...automatic, serverAgent, server: endpoint });
    }
    return [{ name: identifier(alias ?? name, "an interface", reader), app: app.facts.name, endpoint, span }];
  });
  return withoutRepeats(externs, "extern", reader);
}

function tableOf(user: string, users: UserTables): Map<string, BindingDraft> {
  const table = users.get(user) ?? new Map<string, BindingDraft>();
  users.set(user, table);
  return table;
}
