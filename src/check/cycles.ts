import { groupedBy } from "../text/order.ts";

export interface Edge {
  readonly from: string;
  readonly to: string;
}

interface Step<E> {
  readonly node: string;
  /** How the walk got here; absent where it began. */
  readonly via?: E;
  readonly onward: Iterator<E>;
  /** The deepest step, up to this one, that is part of a cycle already found. */
  lastTaken: number;
}

/**
 * Cycles that share no node, at least one for each knot of the graph. The walk keeps its own stack, so a long
 * chain cannot overflow the engine's, and it passes each edge once.
 */
export function disjointCycles<E extends Edge>(edges: readonly E[]): E[][] {
  const outgoing = groupedBy(edges, (edge) => edge.from);
  const cycles: E[][] = [];
  const finished = new Set<string>();
  const depths = new Map<string, number>();
  const path: Step<E>[] = [];
  const enter = (node: string, via?: E): void => {
    depths.set(node, path.length);
    path.push({
      node,
      via,
      onward: (outgoing.get(node) ?? []).values(),
      lastTaken: path.at(-1)?.lastTaken ?? -1,
    });
  };
  for (const start of outgoing.keys()) {
    if (!finished.has(start)) enter(start);
    for (let step = path.at(-1); step; step = path.at(-1)) {
      const edge: E | undefined = step.onward.next().value;
      if (!edge) {
        finished.add(step.node);
        path.pop();
        continue;
      }
      if (finished.has(edge.to)) continue;
      const depth = depths.get(edge.to);
      if (depth === undefined) enter(edge.to, edge);
      else if (depth > step.lastTaken) {
        const members = path.slice(depth);
        for (const [index, member] of members.entries()) member.lastTaken = depth + index;
        cycles.push([...members.slice(1).flatMap(({ via }) => via ?? []), edge]);
      }
    }
  }
  return cycles;
}
