import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { schedule, withNeeds } from "../../src/execute/schedule.ts";
import type { Step } from "../../src/execute/step.ts";

const step = (cost: number, ...needs: Step[]): Step => ({ cost, needs, prepare: () => undefined });

test("every step runs once, after its needs, and never more than `jobs` at a time", async () => {
  const shapes = fc.array(fc.tuple(fc.nat(9), fc.array(fc.nat(), { maxLength: 3 })), { maxLength: 30 });
  const property = fc.asyncProperty(shapes, fc.integer({ min: 1, max: 4 }), async (shape, jobs) => {
    const steps: Step[] = [];
    for (const [cost, needs] of shape)
      steps.push(step(cost, ...needs.flatMap((at) => steps[at % steps.length] ?? [])));
    const done: Step[] = [];
    let running = 0;
    const failures = await schedule(withNeeds(steps), jobs, async (next) => {
      expect(++running).toBeLessThanOrEqual(jobs);
      expect(next.needs.every((need) => done.includes(need))).toBe(true);
      await setImmediate();
      running--;
      done.push(next);
    });
    expect(failures).toEqual([]);
    expect([done.length, new Set(done).size]).toEqual([steps.length, steps.length]);
  });
  await fc.assert(property, { seed: 1, numRuns: 50 });
});

test("the longest chain starts first, and nothing starts after a failure", async () => {
  const [head, single] = [step(1), step(5)];
  const started: Step[] = [];
  const failures = await schedule(withNeeds([single, step(10, head)]), 1, async (next) => {
    started.push(next);
    throw "failed";
  });
  expect({ started, failures }).toEqual({ started: [head], failures: ["failed"] });
});

test("in a rebuild, what follows from real work goes before the steps that are only checked", async () => {
  const [first, second, edited, last] = [step(90), step(80), step(60), step(50)];
  const link = step(1, edited);
  const started: Step[] = [];
  await schedule(withNeeds([first, second, link, last]), 1, async (next) => {
    started.push(next);
    return next === edited || next === link ? "worked" : "skipped";
  });
  expect(started.map(({ cost }) => cost)).toEqual([90, 80, 60, 1, 50]);
});
