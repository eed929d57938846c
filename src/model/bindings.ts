import { type BindingEntry, type Dotted, dottedText, type Word } from "../syntax/definition/tree.ts";
import { error, joinSpans, type Severity, type Span } from "../text/diagnostic.ts";
import type { AppEndpoints } from "./endpoints.ts";
import type { Reader } from "./reader.ts";
import type { Agent, Binding, Endpoint } from "./types.ts";

// What is the same for the bindings of an app and those of a system.

/** Clients of these names are bound to the framework unless something else is said. */
const FRAMEWORK_SERVICES = ["le_cfg", "le_wdog"];

export const ROOT_USER: Agent = { kind: "user", name: "root" };

/** The right side of a binding. */
export interface Target extends Pick<Binding, "serverAgent" | "serverName" | "server" | "serverSpan"> {
  /** `app.name`, to be looked up once all apps are known. */
  readonly pending?: { readonly app: Word; readonly name: Word };
}

export interface BindingDraft extends Target, Pick<Binding, "origin" | "span"> {}

/** An app's bindings while a system may still change them. */
export type BindingTable = Map<Endpoint, BindingDraft>;

export function userIn(word: Word): Agent | undefined {
  return word.text.startsWith("<") ? { kind: "user", name: word.text.slice(1, -1) } : undefined;
}

export function spanOf({ client, server }: BindingEntry): Span {
  return joinSpans(client.span, server.span);
}

export function reportBoundTwice(
  severity: Severity,
  name: string,
  span: Span,
  first: BindingDraft,
  reader: Reader,
  wayOut = "remove one of the two",
): void {
  const cause =
    first.origin === "direct" ? "this [direct] server binds it already" : "it is first bound here";
  const notes = [{ message: `${cause}; ${wayOut}`, span: first.span }];
  reader.report({
    code: "duplicate-binding",
    severity,
    message: `client '${name}' is bound twice`,
    span,
    notes,
  });
}

/** `<user>.name` or `app.name`. */
export function outsideTarget(server: Dotted, reader: Reader): Target {
  const [agent, name] = server.parts;
  if (!name || server.parts.length > 2 || agent.text === "*" || !/^\w/.test(name.text)) {
    reader.report(
      error("syntax-error", "write this server as app.interface or <user>.interface", server.span),
    );
    return brokenTarget(server);
  }
  const user = userIn(agent);
  const serverAgent = user ?? { kind: "app", name: agent.text };
  return {
    serverAgent,
    serverName: name.text,
    serverSpan: server.span,
    pending: user ? undefined : { app: agent, name },
  };
}

/** The extern `name` of an app that is at hand. */
export function serverIn(
  app: string,
  endpoints: AppEndpoints,
  name: Word,
): Pick<Target, "serverAgent" | "server"> {
  const found = endpoints.byExternName(name, "server");
  return { serverAgent: { kind: "app", name: app }, server: found?.role === "server" ? found : undefined };
}

/** The client counts as bound, so that it is not reported a second time. */
function brokenTarget(server: Dotted): Target {
  return {
    serverAgent: { kind: "app", name: server.parts[0].text },
    serverName: dottedText(server),
    serverSpan: server.span,
  };
}

/** After `server -> client` has been reported once, its client counts as bound. */
export function bindBackwards(entry: BindingEntry, client: Endpoint | undefined, table: BindingTable): void {
  if (client && !table.has(client))
    table.set(client, { ...brokenTarget(entry.client), origin: "adef", span: spanOf(entry) });
}

export function bindToFramework(clients: readonly Endpoint[], table: BindingTable): void {
  for (const client of clients) {
    const name = client.built?.use.name ?? client.name.split(".").at(-1) ?? "";
    if (
      client.role !== "client" ||
      client.optional ||
      table.has(client) ||
      !FRAMEWORK_SERVICES.includes(name)
    )
      continue;
    const { span } = client;
    table.set(client, {
      serverAgent: ROOT_USER,
      serverName: name,
      origin: "automatic",
      span,
      serverSpan: span,
    });
  }
}

/** In the order of `endpoints`. */
export function listBindings(endpoints: readonly Endpoint[], table: BindingTable): Binding[] {
  return endpoints.flatMap((client) => {
    const draft = table.get(client);
    return draft ? [finishBinding(client.name, draft, client)] : [];
  });
}

export function finishBinding(clientName: string, draft: BindingDraft, client?: Endpoint): Binding {
  const { serverAgent, serverName, server, origin, span, serverSpan } = draft;
  return { clientName, client, serverAgent, serverName, server, origin, span, serverSpan };
}
