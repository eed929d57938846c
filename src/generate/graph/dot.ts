import { groupedBy } from "../../text/order.ts";
import type { Graph, GraphEdge, GraphNode } from "./graph.ts";

type Attributes = Readonly<Record<string, string | number | undefined>>;

const FONT = "Helvetica";
const COLOURS = { error: "#c62828", warning: "#b26a00", plain: "#52606d" } as const;
const MOST_LINES = 4;
/** Nearly every app uses these, so their arrows would bury the others. */
const COMMON_SERVICES = ["le_cfg", "le_wdog"];
const LEGEND = "client → server, dashed if optional\nle_cfg and le_wdog are left out";

const NODE_STYLES: Readonly<Record<GraphNode["kind"], Attributes>> = {
  app: { style: "rounded,filled", fillcolor: "#e3eefb", color: "#3b6ea5" },
  user: { shape: "ellipse", style: "filled", fillcolor: "#eeeeee", color: COLOURS.plain },
  absent: { style: "rounded,dashed", color: COLOURS.plain },
};

/** Arrows run from client to server. Sound bindings between two apps share one arrow; broken ones stand apart. */
export function dotOf({ nodes, edges }: Graph): string {
  const drawn = edges.filter((edge) => !isCommon(edge) || edge.problems.length > 0);
  const named = new Set(drawn.flatMap(({ client, server }) => [client, server]));
  const missing = new Set(drawn.filter((edge) => moodOf(edge) === "error").map((edge) => edge.server));
  const arrows = groupedBy(drawn, (edge) =>
    JSON.stringify([edge.client, edge.server, edge.optional, codesOf(edge)]),
  );
  const statements = [
    statement("graph", { rankdir: "LR", bgcolor: "white", pad: 0.2, nodesep: 0.3 }),
    statement("graph", { label: LEGEND, fontname: FONT, fontsize: 9, fontcolor: COLOURS.plain }),
    statement("node", { shape: "box", fontname: FONT, fontsize: 12, margin: "0.25,0.08" }),
    statement("edge", { fontname: FONT, fontsize: 9, arrowsize: 0.7 }),
    ...nodes
      .filter(({ kind, name }) => kind === "app" || named.has(name))
      .map((node) => nodeStatement(node, missing.has(node.name))),
    ...[...arrows.values()].flatMap(arrowStatements),
  ];
  return `digraph bindings {\n${statements.map((line) => `  ${line};\n`).join("")}}\n`;
}

function isCommon({ server, serverInterface }: GraphEdge): boolean {
  return server === "<root>" && COMMON_SERVICES.includes(serverInterface ?? "");
}

function nodeStatement({ name, kind, traits }: GraphNode, hasBrokenBinding: boolean): string {
  const label = traits.length > 0 ? [name, ...traits.map((trait) => `(${trait})`)].join("\n") : undefined;
  const isMissing = kind === "absent" && hasBrokenBinding;
  const marks = isMissing ? { color: COLOURS.error, fontcolor: COLOURS.error } : {};
  return statement(quoted(name), { label, ...NODE_STYLES[kind], ...marks });
}

function arrowStatements(edges: readonly [GraphEdge, ...GraphEdge[]], index: number): string[] {
  const [first] = edges;
  const mood = moodOf(first);
  const colour = COLOURS[mood];
  const names = [...new Set(edges.map(labelOf))];
  const shown =
    names.length > MOST_LINES + 1
      ? [...names.slice(0, MOST_LINES), `and ${names.length - MOST_LINES} more`]
      : names;
  const messages = edges.flatMap((edge) => edge.problems.map((problem) => problem.message));
  // No app's name has a space, so this one is free.
  const head = quoted(first.server ?? `unbound ${index}`);
  const arrow = statement(`${quoted(first.client)} -> ${head}`, {
    label: [...shown, ...codesOf(first).map((code) => `[${code}]`)].join("\n"),
    labeltooltip: [...new Set([...names, ...messages])].join("\n"),
    color: colour,
    fontcolor: colour,
    penwidth: mood === "plain" ? undefined : 2,
    style: first.optional ? "dashed" : undefined,
  });
  if (first.server !== null) return [arrow];
  return [
    statement(head, {
      label: "unbound",
      shape: "plaintext",
      fontsize: 10,
      fontcolor: colour,
      width: 0,
      height: 0,
      margin: 0.04,
    }),
    arrow,
  ];
}

function labelOf({ clientInterface, serverInterface }: GraphEdge): string {
  const [client, server] = [clientInterface, serverInterface ?? clientInterface].map((name) =>
    name.split(".").at(-1),
  );
  return client === server ? `${client}` : `${client} → ${server}`;
}

function codesOf({ problems }: GraphEdge): string[] {
  return [...new Set(problems.map((problem) => problem.code))];
}

function moodOf({ problems }: GraphEdge): keyof typeof COLOURS {
  if (problems.length === 0) return "plain";
  return problems.some(({ severity }) => severity === "error") ? "error" : "warning";
}

function statement(subject: string, attributes: Attributes): string {
  const pairs = Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${quoted(String(value))}`,
  );
  return `${subject} [${pairs.join(", ")}]`;
}

function quoted(text: string): string {
  return `"${text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"`;
}
