import { type BindingEntry, type Dotted, dottedText, type Word } from "../syntax/definition/tree.ts";
import { error, warning } from "../text/diagnostic.ts";
import { Source } from "../text/source.ts";
import { didYouMean } from "../text/suggest.ts";
import {
  type BindingTable,
  bindBackwards,
  outsideTarget,
  reportBoundTwice,
  spanOf,
  type Target,
} from "./bindings.ts";
import type { AppEndpoints } from "./endpoints.ts";
import type { Reader } from "./reader.ts";
import type { Agent, Bundles, Component, Endpoint } from "./types.ts";

export interface Bindable {
  readonly name: string;
  readonly endpoints: AppEndpoints;
  readonly components: readonly Component[];
  readonly bundles: Bundles;
  readonly isIncomplete: boolean;
}

export function readAppBindings(
  entries: readonly BindingEntry[],
  app: Bindable,
  reader: Reader,
): BindingTable {
  const table = directBindings(app, reader);
  for (const entry of entries) {
    const client = findClient(entry.client, app, reader);
    if (client?.role === "server") {
      bindBackwards(entry, app.endpoints.peek(dottedText(entry.server)), table);
      continue;
    }
    const target = findTarget(entry.server, app, reader);
    if (!client) continue;
    const first = table.get(client);
    if (first) reportBoundTwice("error", dottedText(entry.client), entry.client.span, first, reader);
    else table.set(client, { origin: "adef", span: spanOf(entry), ...target });
  }
  return table;
}

function findClient(client: Dotted, { endpoints }: Bindable, reader: Reader): Endpoint | undefined {
  const [first, name] = client.parts;
  if (first.text !== "*" || !name || client.parts.length > 2) return endpoints.byFullName(client, "client");
  const declared = endpoints.preBuilt(name.text, "client");
  if (declared) reader.refer(name.span, declared.span);
  else {
    const message = `binding an undeclared '*.${name.text}' is deprecated; declare it in 'extern: { requires: { ... } }'`;
    reader.report(warning("deprecated-syntax", message, client.span));
  }
  return declared ?? endpoints.addUndeclared(name, "client");
}

function findTarget(server: Dotted, app: Bindable, reader: Reader): Target {
  const [first, second, third] = server.parts;
  const inside = (endpoint: Endpoint | undefined, name: string): Target => ({
    serverAgent: { kind: "app", name: app.name },
    serverName: endpoint?.name ?? name,
    server: endpoint,
    serverSpan: server.span,
  });
  if (third) {
    const endpoint =
      app.endpoints.preBuilt(dottedText(server), "server") ??
      app.endpoints.preBuilt(third.text, "server") ??
      app.endpoints.byFullName(server, "server");
    return inside(endpoint?.role === "server" ? endpoint : undefined, dottedText(server));
  }
  if (first.text === "*" && second) return inside(findOwnService(second, app, reader), second.text);
  return outsideTarget(server, reader);
}

/** `*.name`. */
function findOwnService(name: Word, app: Bindable, reader: Reader): Endpoint | undefined {
  const extern = app.endpoints.peek(name.text);
  const server = extern?.role === "server" ? extern : app.endpoints.preBuilt(name.text, "server");
  if (server) reader.refer(name.span, server.span);
  if (server || app.isIncomplete || isNamedInSources(name.text, app, reader)) return server;
  const { files, dirs, binaries } = app.bundles;
  // A bundled program may advertise the name without declaring it.
  const mayBeUndeclared = binaries.length > 0 || [...files, ...dirs].some((item) => item.permissions.execute);
  const servers = app.endpoints.all().filter((endpoint) => endpoint.role === "server");
  const names = servers.map((endpoint) => endpoint.name).filter((known) => !known.includes("."));
  const { notes = [], fix } = didYouMean(name.text, name.span, names);
  const advice = {
    message: "'*.name' must be in 'extern:'; if a bundled program serves it, under 'provides:' there",
  };
  const message = `app '${app.name}' has no server called '${name.text}'`;
  reader.report(
    (mayBeUndeclared ? warning : error)("unknown-server", message, name.span, {
      notes: [...notes, advice],
      fix,
    }),
  );
  return undefined;
}

/** Code that calls le_msg by hand can advertise a service that no definition declares. */
function isNamedInSources(name: string, { components }: Bindable, { files }: Reader): boolean {
  const sources = components.flatMap((component) => component.sources).map(({ path }) => files.read(path));
  return sources.some((source) => source instanceof Source && source.text.includes(`"${name}"`));
}

/** A `[direct]` server takes every client of its API in its own executable. */
function directBindings(app: Bindable, reader: Reader): BindingTable {
  const table: BindingTable = new Map();
  const endpoints = app.endpoints.all();
  for (const server of endpoints.filter((endpoint) => endpoint.built?.use.direct)) {
    const peers = endpoints.filter((peer) => {
      return peer.built?.executable === server.built?.executable && peer.api?.name === server.api?.name;
    });
    const rival = peers.find((peer) => peer.built?.use.direct);
    if (rival !== server) {
      const notes = [{ message: "the other is here; keep [direct] on one", span: rival?.span }];
      reader.report(
        error("invalid-direct", "an executable can have only one [direct] server of an API", server.span, {
          notes,
        }),
      );
      continue;
    }
    for (const client of peers.filter((peer) => peer.role === "client")) {
      if (
        peers.indexOf(client) < peers.indexOf(server) &&
        client.built?.component !== server.built?.component
      ) {
        const message = `'${client.name}' is loaded before its [direct] server; swap their components in 'executables:'`;
        reader.report(
          error("invalid-direct", message, client.span, {
            notes: [{ message: "the server", span: server.span }],
          }),
        );
      }
      const serverAgent: Agent = { kind: "app", name: app.name };
      const { name: serverName, span } = server;
      table.set(client, { serverAgent, serverName, server, origin: "direct", span, serverSpan: span });
    }
  }
  return table;
}
