import type { Step } from "../execute/step.ts";
import type { Plan } from "../plan/plan.ts";
import { appUser, PLAN, ROOT, type Users } from "./shares.ts";

/** Who each step of a plan works for, and so who depends on the files that it uses. */
export class Usage {
  readonly #bySteps = new Map<Step, Users>();
  readonly #byPath = new Map<string, Users>();

  /** `appNames` are those of the whole system, in the order of their bits. */
  constructor(plan: Plan, appNames: readonly string[], pathsOfPlan: Iterable<string>) {
    const ownSteps = new Set([...plan.stepsByApp.values(), plan.wholeSteps].flat());
    const mark = (step: Step, user: Users, isBound: boolean): void => {
      const users = this.#bySteps.get(step) ?? 0n;
      if (users & user || (isBound && ownSteps.has(step))) return;
      this.#bySteps.set(step, users | user);
      for (const need of step.needs) mark(need, user, isBound);
    };
    for (const [index, name] of appNames.entries()) {
      for (const step of plan.stepsByApp.get(name) ?? []) mark(step, appUser(index), false);
    }
    for (const step of plan.wholeSteps) mark(step, PLAN, false);
    for (const step of [...plan.steps, ...plan.deliveries.map(({ step }) => step)]) mark(step, ROOT, true);
    for (const path of pathsOfPlan) this.#byPath.set(path, PLAN);
  }

  ofStep(step: Step): Users {
    return this.#bySteps.get(step) ?? PLAN;
  }

  /** Nobody, if a task only glanced at it. */
  ofFile(path: string): Users {
    return this.#byPath.get(path) ?? 0n;
  }

  note(step: Step, paths: Iterable<string>): void {
    const users = this.ofStep(step);
    // Paths come in long runs with the same users, and arithmetic on them is slow.
    let [before, after] = [0n, users];
    for (const path of paths) {
      const known = this.#byPath.get(path) ?? 0n;
      if (known !== before) [before, after] = [known, known | users];
      this.#byPath.set(path, after);
    }
  }
}
