import type { Step } from "./step.ts";

/** More than any chain of steps costs. */
const HEAD_START = 1e12;

interface Node {
  readonly step: Step;
  readonly dependants: Node[];
  waitingFor: number;
  /** The cost of the longest chain that starts here. */
  urgency: number;
  /** It follows from a step that had work to do. */
  followsWork: boolean;
}

/** Whether a step had work to do. Absent for one that has no task, which is never worth skipping. */
export type Outcome = "worked" | "skipped" | undefined;

/** `goals` and all that they need, each after its needs. */
export function withNeeds(goals: readonly Step[]): Step[] {
  const steps = new Set<Step>();
  const visit = (step: Step): void => {
    if (steps.has(step)) return;
    step.needs.forEach(visit);
    steps.add(step);
  };
  goals.forEach(visit);
  return [...steps];
}

/**
 * Runs up to `jobs` of the steps at a time; each comes after its needs in `steps`. After a failure nothing more
 * is started. Resolves to the failures, once nothing is running.
 */
export function schedule(
  steps: readonly Step[],
  jobs: number,
  run: (step: Step) => Promise<Outcome>,
): Promise<unknown[]> {
  const failures: unknown[] = [];
  /** The most urgent is last. */
  const ready = buildGraph(steps)
    .filter((node) => node.waitingFor === 0)
    .sort((left, right) => left.urgency - right.urgency);
  let running = 0;

  const counts = { worked: 0, skipped: 0 };

  const release = (node: Node, outcome: Outcome): void => {
    if (outcome) counts[outcome]++;
    for (const dependant of node.dependants) {
      dependant.followsWork ||= outcome === "worked" || (node.followsWork && outcome === undefined);
      if (--dependant.waitingFor > 0) continue;
      // In a rebuild most steps cost nothing, so the few that have work go first, and the rest are checked meanwhile.
      if (dependant.followsWork && counts.skipped > counts.worked) dependant.urgency += HEAD_START;
      const place = ready.findLastIndex((other) => other.urgency <= dependant.urgency) + 1;
      ready.splice(place, 0, dependant);
    }
  };

  return new Promise((resolve) => {
    const startMore = (): void => {
      while (running < jobs && failures.length === 0) {
        const node = ready.pop();
        if (!node) break;
        running++;
        run(node.step)
          .then(
            (outcome) => release(node, outcome),
            (cause: unknown) => failures.push(cause),
          )
          .then(() => {
            running--;
            startMore();
          });
      }
      if (running === 0) resolve(failures);
    };
    startMore();
  });
}

function buildGraph(steps: readonly Step[]): Node[] {
  const nodes = new Map<Step, Node>();
  for (const step of steps) {
    const node: Node = { step, dependants: [], waitingFor: 0, urgency: step.cost, followsWork: false };
    for (const need of new Set(step.needs)) {
      const earlier = nodes.get(need);
      if (!earlier) continue;
      earlier.dependants.push(node);
      node.waitingFor++;
    }
    nodes.set(step, node);
  }
  for (const node of [...nodes.values()].reverse()) {
    node.urgency += node.dependants.reduce((longest, { urgency }) => Math.max(longest, urgency), 0);
  }
  return [...nodes.values()];
}
