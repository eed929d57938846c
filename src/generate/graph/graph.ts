import type { Model } from "../../model/types.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { edgesOf } from "./edges.ts";
import { appNodes, blame, MISSING } from "./nodes.ts";
import { Problems } from "./problems.ts";
import { type Graph, isError } from "./types.ts";

export type { Graph } from "./types.ts";

/** Apps and their bindings. Each diagnostic is on a node, on an edge, or on the graph itself. */
export function graphOf(model: Model, diagnostics: readonly Diagnostic[], cwd: string): Graph {
  const problems = new Problems(diagnostics, cwd);
  const nodes = appNodes(model, problems);
  const found = edgesOf({ model, problems, nodes });
  const system = model.root?.kind === "system" ? model.root.system : undefined;
  for (const edge of found) {
    for (const name of [edge.client, edge.server ?? edge.client]) {
      if (nodes.has(name)) continue;
      const kind = name.startsWith("<") ? "user" : "absent";
      // A lone app is right to name others, and a system the apps that the virtual device plays.
      const isNeeded = kind === "absent" && system && (system.isIncomplete || edge.problems.some(isError));
      nodes.set(name, { name, kind, traits: isNeeded ? [MISSING] : [], problems: [] });
    }
    blame(nodes, edge.client, edge.problems);
  }
  const edges = found.map(({ inherited = [], ...edge }) => ({
    ...edge,
    problems: [...edge.problems, ...inherited],
  }));
  const shown = new Set([...nodes.values(), ...edges].flatMap((part) => part.problems));
  return {
    nodes: [...nodes.values()],
    edges,
    problems: problems.all.filter((problem) => !shown.has(problem)),
  };
}
