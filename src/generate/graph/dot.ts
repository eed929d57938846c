import { groupedBy } from "../../text/order.ts";
import { MISSING } from "./nodes.ts";
import { type Graph, type GraphEdge, type GraphNode, isError, type Problem } from "./types.ts";

type Attributes = Readonly<Record<string, string | number | undefined>>;

const FONT = "Helvetica";
const COLOURS = { error: "#c62828", warning: "#b26a00", plain: "#52606d" } as const;
const FILLS = { error: "#fde3e1", warning: "#fff3d6" } as const;
const MOST_LINES = 4;
const MOST_TOOLTIP_LINES = 12;
/** Nearly every app uses these, so their arrows would bury the others. */
const COMMON_SERVICES = ["le_cfg", "le_wdog"];
const LEGEND = "client → server, dashed if optional\nle_cfg and le_wdog are left out";

const NODE_STYLES: Readonly<Record<GraphNode["kind"], Attributes>> = {
  app: { style: "rounded,filled", fillcolor: "#e3eefb", color: "#3b6ea5" },
  user: { shape: "ellipse", style: "filled", fillcolor: "#eeeeee", color: COLOURS.plain },
  absent: { style: "rounded,dashed", color: COLOURS.plain },
};

/** Arrows run from client to server. Sound bindings between two apps share one arrow; broken ones stand apart. */
export function dotOf({ nodes, edges, problems }: Graph): string {
  const drawn = edges.filter((edge) => !isCommon(edge) || edge.problems.length > 0);
  const named = new Set(drawn.flatMap(({ client, server }) => [client, server]));
  const arrows = groupedBy(drawn, (edge) =>
    JSON.stringify([edge.client, edge.server, edge.optional, codesOf(edge)]),
  );
  const statements = [
    statement("graph", { rankdir: "LR", bgcolor: "white", pad: 0.2, nodesep: 0.3 }),
    statement("graph", { label: LEGEND, fontname: FONT, fontsize: 9, fontcolor: COLOURS.plain }),
    statement("node", { shape: "box", fontname: FONT, fontsize: 12, margin: "0.25,0.08" }),
    statement("edge", { fontname: FONT, fontsize: 9, arrowsize: 0.7 }),
    ...nodes
      .filter((node) => node.kind === "app" || node.problems.length > 0 || named.has(node.name))
      .map(nodeStatement),
    ...(problems.length > 0 ? [remainderStatement(problems)] : []),
    ...[...arrows.values()].flatMap(arrowStatements),
  ];
  return `digraph bindings {\n${statements.map((line) => `  ${line};\n`).join("")}}\n`;
}

function isCommon({ server, serverInterface }: GraphEdge): boolean {
  return server === "<root>" && COMMON_SERVICES.includes(serverInterface ?? "");
}

function nodeStatement({ name, kind, traits, problems }: GraphNode): string {
  const lines = [name, ...traits.map((trait) => `(${trait})`), ...tally(problems)];
  const label = lines.length > 1 ? lines.join("\n") : undefined;
  const lack = traits.includes(MISSING) ? { color: COLOURS.error, fontcolor: COLOURS.error } : {};
  return statement(quoted(name), { label, ...NODE_STYLES[kind], ...lack, ...marksOf(problems) });
}

function remainderStatement(problems: readonly Problem[]): string {
  const label = ["Outside the apps", ...tally(problems)].join("\n");
  return statement(quoted("other problems"), { label, shape: "note", style: "filled", ...marksOf(problems) });
}

function marksOf(problems: readonly Problem[]): Attributes {
  const mood = moodOf({ problems });
  if (mood === "plain") return {};
  const messages = worstFirst(problems).map(({ message }) => message);
  const tooltip = shortened(messages, MOST_TOOLTIP_LINES).join("\n");
  return { color: COLOURS[mood], fillcolor: FILLS[mood], penwidth: 2, tooltip };
}

/** In words too, for those who cannot tell the colours apart. */
function tally(problems: readonly Problem[]): string[] {
  if (problems.length === 0) return [];
  const sorted = worstFirst(problems);
  const counts = Array.from(
    groupedBy(sorted, ({ severity }) => severity),
    ([severity, { length }]) => `${length} ${severity}${length === 1 ? "" : "s"}`,
  );
  const codes = codesOf({ problems: sorted }).map((code) => `[${code}]`);
  return [counts.join(", "), ...shortened(codes, MOST_LINES - 1)];
}

function worstFirst(problems: readonly Problem[]): Problem[] {
  return problems.toSorted((left, right) => Number(isError(right)) - Number(isError(left)));
}

function shortened(lines: readonly string[], most: number): readonly string[] {
  return lines.length > most + 1 ? [...lines.slice(0, most), `and ${lines.length - most} more`] : lines;
}

function arrowStatements(edges: readonly [GraphEdge, ...GraphEdge[]], index: number): string[] {
  const [first] = edges;
  const mood = moodOf(first);
  const colour = COLOURS[mood];
  const names = [...new Set(edges.map(labelOf))];
  const shown = shortened(names, MOST_LINES);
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

function codesOf({ problems }: Pick<GraphEdge, "problems">): string[] {
  return [...new Set(problems.map((problem) => problem.code))];
}

function moodOf({ problems }: Pick<GraphEdge, "problems">): keyof typeof COLOURS {
  if (problems.length === 0) return "plain";
  return problems.some(isError) ? "error" : "warning";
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
