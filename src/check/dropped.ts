import { sanitise } from "../model/names.ts";
import type { System } from "../model/types.ts";
import { type Diagnostic, error, type Note, type Span, warning } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import { type Connection, clientText, qualified, serverText } from "./connections.ts";
import type { Checked } from "./rule.ts";

/** The bindings that lead to a dropped app, told at its entry in `drop:`, once for each app or user that has some. */
export function bindingsToDroppedApps({ system, connections }: Checked): Diagnostic[] {
  return [...(system?.droppedApps ?? [])].flatMap(([name, span]) => {
    const broken = connections.filter(({ binding: { serverAgent } }) => {
      return serverAgent.kind === "app" && [name, sanitise(name)].includes(serverAgent.name);
    });
    const byClient = groupedBy(broken, ({ clientAgent }) => qualified(clientAgent, ""));
    return Array.from(byClient.values(), (group) => describe(name, span, group));
  });
}

/** For a rule that misses something which a dropped app may have had. Such an app is never read. */
export function droppedAppNotes(system: System | undefined): Note[] {
  const [span] = system?.droppedApps.values() ?? [];
  return span ? [{ message: "if an app that this system drops served it, keep that app", span }] : [];
}

function describe(dropped: string, span: Span, group: readonly [Connection, ...Connection[]]): Diagnostic {
  const [first] = group;
  const { kind, name } = first.clientAgent;
  const written = (each: Connection): string => `'${clientText(each)} -> ${serverText(each)}'`;
  const what =
    group.length === 1 ? `the binding ${written(first)}` : `${group.length} bindings of ${kind} '${name}'`;
  const places = group.map((each) => ({
    message: group.length === 1 ? "it is bound here" : written(each),
    span: each.binding.span,
  }));
  // Nothing tells whether a user's client ever runs.
  const isNeeded = group.some(({ client }) => client && !client.endpoint.optional);
  const clients = group.length === 1 ? "this client" : "these clients";
  const wayOut = isNeeded
    ? `drop '${name}' too, or bind ${clients} to another server in 'bindings:'`
    : `to do without, add 'drop: { bindings: { ${group.map(nameInSystem).join(" ")} } }'`;
  const notes = [...places, { message: wayOut }];
  return (isNeeded ? error : warning)("dropped-server", `dropping '${dropped}' breaks ${what}`, span, {
    notes,
  });
}

function nameInSystem(connection: Connection): string {
  const endpoint = connection.client?.endpoint;
  const isPreBuilt = endpoint !== undefined && !endpoint.built && !endpoint.isExtern;
  return isPreBuilt ? qualified(connection.clientAgent, `*.${endpoint.name}`) : clientText(connection);
}
