import { type Connection, connectionsOf } from "../../check/connections.ts";
import { clientsWithoutBinding } from "../../check/unbound.ts";
import { spanOf } from "../../model/bindings.ts";
import { byName, sanitise } from "../../model/names.ts";
import { appsOf } from "../../model/parts.ts";
import type { Agent, App, Model } from "../../model/types.ts";
import { type BindingEntry, entriesOf, type Word } from "../../syntax/definition/tree.ts";
import type { Span } from "../../text/diagnostic.ts";
import { systemSections } from "./nodes.ts";
import type { Problems } from "./problems.ts";
import { type GraphEdge, type GraphNode, isError, type Problem } from "./types.ts";

/** These mark the place of a binding without being about the connection that it makes. */
const NOT_ABOUT_THE_CONNECTION = ["deprecated-syntax", "unbound-client"];

export interface Edge extends GraphEdge {
  /** The server's error that cost the binding its server. The client is not at fault for it. */
  readonly inherited?: readonly Problem[];
}

export interface Scene {
  readonly model: Model;
  readonly problems: Problems;
  /** Only the apps. */
  readonly nodes: ReadonlyMap<string, GraphNode>;
}

/** The bindings that were made, those that are only written, and the clients that have none. */
export function edgesOf(scene: Scene): Edge[] {
  const connections = connectionsOf(scene.model);
  return [
    ...connections.map((connection) => boundEdge(connection, scene)),
    ...lostEdges(connections, scene),
    ...appsOf(scene.model).flatMap((app) => unboundEdges(app, scene)),
  ];
}

function boundEdge({ binding, clientAgent, server: end }: Connection, scene: Scene): Edge {
  // A binding to `<root>` may lead to an unsandboxed app.
  const server = end?.app.name ?? nameOf(binding.serverAgent);
  const own = problemsAt(binding.span, scene);
  // The checker says nothing of a server that an earlier error may have cost.
  const isLost = !end && !own.some(isError);
  return {
    client: nameOf(clientAgent),
    clientInterface: binding.clientName,
    server,
    serverInterface: binding.serverName,
    optional: binding.client?.optional ?? false,
    automatic: binding.origin === "automatic",
    problems: own,
    inherited: isLost ? causeOfLoss(server, binding.serverName, scene) : [],
  };
}

function unboundEdges(app: App, { problems }: Scene): GraphEdge[] {
  return clientsWithoutBinding(app).map(({ name, optional, span }) => ({
    client: app.name,
    clientInterface: name,
    server: null,
    serverInterface: null,
    optional,
    automatic: false,
    // Apps that share a component share the places of its interfaces.
    problems: problems
      .touching(span)
      .filter(({ message }) => message.includes(`'${name}' of app '${app.name}'`)),
  }));
}

/** The model has no binding whose client could not be found, so these are read from the text. */
function lostEdges(connections: readonly Connection[], scene: Scene): GraphEdge[] {
  const { model, nodes } = scene;
  const apps = byName(appsOf(model));
  const keyOf = ({ file, start }: Span): string => `${start} ${file}`;
  const made = new Set(connections.map(({ binding }) => keyOf(binding.span)));
  return writtenBindings(model).flatMap(({ entry, home }) => {
    if (made.has(keyOf(spanOf(entry)))) return [];
    const [client, clientInterface] = endOf(entry.client.parts, home);
    const { parts } = entry.server;
    const [server, serverInterface] = endOf(
      parts,
      parts.length > 2 || parts[0].text === "*" ? home : undefined,
    );
    const app = apps.get(client);
    // Another binding has taken its place.
    if (app && hasClient(app, clientInterface)) return [];
    const own = scene.problems.within(spanOf(entry)).filter(isError);
    const problems = own.length > 0 ? own : causeOfLoss(client, clientInterface, scene);
    if (problems.length === 0 && (nodes.has(client) || !mayHaveLost(client, model))) return [];
    return [
      { client, clientInterface, server, serverInterface, optional: false, automatic: false, problems },
    ];
  });
}

function writtenBindings(model: Model): { entry: BindingEntry; home?: App }[] {
  const sectionsOf = new Map(model.definitions.map(({ path, sections }) => [path, sections]));
  const ofApps = appsOf(model).flatMap((home) => {
    return entriesOf(sectionsOf.get(home.file) ?? [], "bindings", "bindings").map((entry) => ({
      entry,
      home,
    }));
  });
  const ofSystem = entriesOf(systemSections(model), "bindings", "bindings").map((entry) => ({ entry }));
  return [...ofApps, ...ofSystem];
}

/** Inside its `home`, a name does not start with the app. */
function endOf(parts: readonly Word[], home: App | undefined): [agent: string, name: string] {
  const [agent = "", ...name] = [...(home ? [home.name] : []), ...parts.map(({ text }) => text)];
  return [
    agent.startsWith("<") ? agent : sanitise(agent) || agent,
    name.filter((part) => part !== "*").join("."),
  ];
}

function hasClient({ endpoints }: App, written: string): boolean {
  return endpoints.some(({ role, name, built }) => {
    const fullName = built && `${built.executable}.${built.component.name}.${built.use.name}`;
    return role === "client" && (name === written || fullName === written);
  });
}

/** Whether an error, such as an include that is not found, may have cost the system this app. */
function mayHaveLost(app: string, { root }: Model): boolean {
  return root?.kind === "system" && root.system.isIncomplete && !root.system.droppedApps.has(app);
}

/** The error of an app that most likely cost it an interface. */
function causeOfLoss(app: string, name: string, { model, nodes }: Scene): Problem[] {
  if (appsOf(model).some((each) => each.name === app && !each.isIncomplete)) return [];
  const errors = nodes.get(app)?.problems.filter(isError) ?? [];
  const naming = errors.filter(({ message }) => message.includes(`${name.split(".").at(-1)}.api`));
  return [...naming, ...errors].slice(0, 1);
}

function problemsAt(span: Span, { problems }: Scene): Problem[] {
  return problems.touching(span).filter(({ code }) => !NOT_ABOUT_THE_CONNECTION.includes(code));
}

function nameOf({ kind, name }: Agent): string {
  return kind === "user" ? `<${name}>` : name;
}
