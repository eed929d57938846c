import {
  type BindingEntry,
  type Definition,
  dottedText,
  entriesOf,
  type Section,
  within,
} from "../syntax/definition/tree.ts";
import { error, type Severity } from "../text/diagnostic.ts";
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
} from "./bindings.ts";
import { identifier, withoutRepeats } from "./names.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import type { SystemApps } from "./system-apps.ts";
import { inOrder, type Keyed, withoutDropped } from "./system-changes.ts";
import { type Client, clientOf } from "./system-clients.ts";
import type { Binding, SystemExtern } from "./types.ts";

/** The virtual device offers this app's services by itself. */
const BUILT_IN_APP = "avcService";

/** By user, then by the client's name. */
type UserTables = Map<string, Map<string, BindingDraft>>;

export interface Wiring {
  readonly userBindings: Map<string, Binding[]>;
  readonly externs: SystemExtern[];
}

/** Lays the system's bindings over those of its apps, and then finds the server of each. */
export function wireSystem(definition: Definition, apps: SystemApps, reader: Reader): Wiring {
  const { sections } = definition;
  const users: UserTables = new Map();
  const entries = inOrder(sections, (one) => {
    const all = entriesOf(one, "bindings", "bindings");
    const wanted = all.filter(({ client }) => !apps.goesWithApp(...client.parts));
    return wanted.map((entry) => {
      const client = clientOf(entry.client, apps, reader);
      return { entry, client, key: client?.key, span: entry.client.span };
    });
  });
  const drops = dropBindings(definition, entries, apps, reader);
  for (const { entry, client } of withoutDropped(entries, drops)) bind(entry, client, apps, users, reader);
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
  const name = pending.app.text;
  const isBuiltIn = reader.options.sdk.kind === "built-in" && name === BUILT_IN_APP && !apps.has(name);
  // The rules say what a drop breaks, since a later binding may yet mend it.
  const isAbsent = isBuiltIn || apps.isLeftOut(name) || apps.dropOf(name) !== undefined;
  const app = isAbsent ? undefined : apps.find(pending.app, "unknown-server");
  // A near match is only a guess, and under --allow the binding is built as written.
  if (!app || !apps.has(name)) return resolved;
  return Object.assign(resolved, serverIn(app.facts.name, app.endpoints, pending.name));
}

/** Unbinds the clients of `drop:` in their apps. What it returns is for the system's own bindings of them. */
function dropBindings(
  definition: Definition,
  entries: readonly Keyed<Client["key"] | undefined>[],
  apps: SystemApps,
  reader: Reader,
): Keyed<Client["key"]>[] {
  const drops = inOrder(definition.sections, (one) => entriesOf(within(one, "drop"), "bindings", "externs"));
  const unbound = new Set<Client["key"]>();
  return drops.flatMap(({ alias, target, position }) => {
    if (alias) reader.report(error("syntax-error", "name only the client here", alias.span));
    const [{ text: app }] = target.parts;
    const client = apps.dropOf(app) || apps.isLeftOut(app) ? undefined : clientOf(target, apps, reader);
    if (!client) return [];
    const { key } = client;
    if (client.kind === "app" && client.app.bindings.get(client.key)?.origin === "adef") {
      client.app.bindings.delete(client.key);
      unbound.add(key);
    }
    const isBound = unbound.has(key) || entries.some((entry) => entry.key === key);
    if (!isBound && !mayHaveLost(definition, "bindings")) {
      const message = `this system has no binding of '${dottedText(target)}' to drop`;
      reader.report(error("unknown-entry", message, target.span));
    }
    return { key, span: target.span, position };
  });
}

function bind(
  entry: BindingEntry,
  client: Client | undefined,
  apps: SystemApps,
  users: UserTables,
  reader: Reader,
): void {
  if (client?.kind === "app" && client.key.role === "server") {
    const [other, otherName] = entry.server.parts;
    const otherApp = apps.has(other.text) ? apps.find(other) : undefined;
    if (otherApp) bindBackwards(entry, otherApp.endpoints.peek(otherName?.text ?? ""), otherApp.bindings);
    return;
  }
  const target = outsideTarget(entry.server, reader);
  const draft = resolveServer({ origin: "sdef", span: spanOf(entry), ...target }, apps, reader);
  // A binding to a dropped app is there to be replaced.
  const standing = (first: BindingDraft | undefined): BindingDraft | undefined => {
    return first && !leadsToDropped(first, apps) ? first : undefined;
  };
  if (client?.kind === "user") {
    const table = tableOf(client.user, users);
    const first = standing(table.get(client.name));
    if (!first) table.set(client.name, draft);
    else if (!leadsToDropped(draft, apps)) reportRebinding("error", entry, first, reader);
  } else if (client) {
    const first = standing(client.app.bindings.get(client.key));
    if (first?.origin === "sdef" && leadsToDropped(draft, apps)) return;
    checkRebinding(entry, first, draft, reader);
    client.app.bindings.set(client.key, draft);
  }
}

function leadsToDropped({ serverAgent }: BindingDraft, apps: SystemApps): boolean {
  return serverAgent.kind === "app" && apps.dropOf(serverAgent.name) !== undefined;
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
  reportRebinding(severity, entry, first, reader);
}

function reportRebinding(
  severity: Severity,
  { client }: BindingEntry,
  first: BindingDraft,
  reader: Reader,
): void {
  const name = dottedText(client);
  // That of an included file may not be the user's to remove.
  const isIncluded = first.span.file !== client.span.file;
  const wayOut = isIncluded ? `to replace it, add 'drop: { bindings: { ${name} } }'` : undefined;
  reportBoundTwice(severity, name, client.span, first, reader, wayOut);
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
    const app = apps.goesWithApp(appName, name) ? undefined : apps.find(appName);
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
