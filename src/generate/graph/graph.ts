import { appsOf, type Connection, connectionsOf } from "../../check/connections.ts";
import { clientsWithoutBinding } from "../../check/unbound.ts";
import { isSandboxed, startsAtBoot } from "../../model/runtime.ts";
import type { Agent, App, Model } from "../../model/types.ts";
import type { Diagnostic, Severity, Span } from "../../text/diagnostic.ts";
import { groupedBy } from "../../text/order.ts";
import { withShortPaths } from "../../text/paths.ts";

export interface GraphNode {
  /** An app's name, or `<user>`. */
  readonly name: string;
  /** `absent` is an app that a binding names, but that is not among those drawn. */
  readonly kind: "app" | "user" | "absent";
  /** Such as "unsandboxed". */
  readonly traits: readonly string[];
}

export interface GraphEdge {
  readonly client: string;
  readonly clientInterface: string;
  /** Both are null for an unbound client. */
  readonly server: string | null;
  readonly serverInterface: string | null;
  readonly optional: boolean;
  /** Made by the tools, as for le_cfg. */
  readonly automatic: boolean;
  readonly problems: readonly Problem[];
}

export interface Problem {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
}

export interface Graph {
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
}

/** These mark the place of a binding without being about the connection that it makes. */
const NOT_ABOUT_THE_CONNECTION = ["deprecated-syntax", "unbound-client"];

/** Apps and their bindings, each with the diagnostics that point at it. */
export function graphOf(model: Model, diagnostics: readonly Diagnostic[], cwd: string): Graph {
  const apps = appsOf(model);
  const connections = connectionsOf(model);
  const problemsIn = indexByPlace(diagnostics, cwd);
  const nodes = new Map(apps.map((app) => [app.name, nodeOf(app)]));
  for (const agent of connections.flatMap((connection) => [connection.clientAgent, serverOf(connection)])) {
    const name = nameOf(agent);
    if (!nodes.has(name))
      nodes.set(name, { name, kind: agent.kind === "user" ? "user" : "absent", traits: [] });
  }
  const bound = connections.map((connection): GraphEdge => {
    const { binding, clientAgent } = connection;
    return {
      client: nameOf(clientAgent),
      clientInterface: binding.clientName,
      server: nameOf(serverOf(connection)),
      serverInterface: binding.serverName,
      optional: binding.client?.optional ?? false,
      automatic: binding.origin === "automatic",
      problems: problemsIn(binding.span).filter(({ code }) => !NOT_ABOUT_THE_CONNECTION.includes(code)),
    };
  });
  const unbound = apps.flatMap((app) => {
    return clientsWithoutBinding(app).map(({ name, optional, span }): GraphEdge => {
      // Apps that share a component share the places of its interfaces.
      const problems = problemsIn(span).filter(({ message }) =>
        message.includes(`'${name}' of app '${app.name}'`),
      );
      const ends = { client: app.name, clientInterface: name, server: null, serverInterface: null };
      return { ...ends, optional, automatic: false, problems };
    });
  });
  return { nodes: [...nodes.values()], edges: [...bound, ...unbound] };
}

function nodeOf(app: App): GraphNode {
  const traits = [
    !isSandboxed(app) && "unsandboxed",
    !startsAtBoot(app) && "manual start",
    app.preloaded && "preloaded",
  ];
  return { name: app.name, kind: "app", traits: traits.filter((trait) => typeof trait === "string") };
}

/** A binding to `<root>` may lead to an unsandboxed app. */
function serverOf({ server, binding }: Connection): Agent {
  return server ? { kind: "app", name: server.app.name } : binding.serverAgent;
}

function nameOf({ kind, name }: Agent): string {
  return kind === "user" ? `<${name}>` : name;
}

/** Finds the problems that start inside a span, or that have a note which does, as each step of a cycle has. */
function indexByPlace(diagnostics: readonly Diagnostic[], cwd: string): (span: Span) => Problem[] {
  const marks = diagnostics.flatMap(({ code, severity, message, span, notes = [] }) => {
    const problem = { code, severity, message: withShortPaths(message, cwd) };
    return [span, ...notes.map((note) => note.span)].flatMap((place) => (place ? { place, problem } : []));
  });
  const byFile = groupedBy(marks, ({ place }) => place.file);
  const byStart = new Map(
    Array.from(byFile, ([file, inFile]) => [file, groupedBy(inFile, ({ place }) => place.start)]),
  );
  return ({ file, start, end }) => {
    const inFile = byStart.get(file);
    const found = new Set<Problem>();
    for (let at = start; inFile && at < end; at++) {
      for (const { problem } of inFile.get(at) ?? []) found.add(problem);
    }
    return [...found];
  };
}
