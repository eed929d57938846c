import fc from "fast-check";
import { expect, test } from "vitest";
import { disjointCycles, type Edge } from "../../src/check/cycles.ts";

function reaches(edges: Edge[], from: string, to: string) {
  const seen = new Set(edges.filter((edge) => edge.from === from).map((edge) => edge.to));
  for (const node of seen) for (const edge of edges) if (edge.from === node) seen.add(edge.to);
  return seen.has(to);
}

test("finds real cycles that share no node, and one in each knot", () => {
  const node = fc.constantFrom(..."abcdefgh");
  const graph = fc.array(fc.record({ from: node, to: node }), { maxLength: 14 });
  const property = fc.property(graph, (edges) => {
    const cycles = disjointCycles(edges);
    for (const cycle of cycles) {
      const starts = cycle.map((edge) => edge.from);
      expect(cycle.map((edge) => edge.to)).toEqual([...starts.slice(1), starts[0]]);
    }
    const members = cycles.flat().map((edge) => edge.from);
    expect(new Set(members).size).toBe(members.length);
    for (const { from } of edges.filter((edge) => reaches(edges, edge.from, edge.from))) {
      expect(members.some((member) => reaches(edges, from, member) && reaches(edges, member, from))).toBe(
        true,
      );
    }
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test("follows a ring that is deeper than the engine's stack", () => {
  const size = 50_000;
  const ring = Array.from({ length: size }, (_, at) => ({ from: `${at}`, to: `${(at + 1) % size}` }));
  expect(disjointCycles(ring).map((cycle) => cycle.length)).toEqual([size]);
});
