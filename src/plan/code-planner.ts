import { planCompile, type Unit } from "./c/compile.ts";
import { type Link, type Linked, planLink } from "./c/link.ts";
import type { PlanContext, Product } from "./context.ts";

/** How the code of components and executables is compiled and linked. A live build has its own way. */
export interface CodePlanner {
  /** The sources of one component or executable, which logs call `name`; or its one generated file. */
  compile(name: string, units: readonly Unit[]): Product[];
  linkLibrary(link: Link): Linked;
  linkProgram(link: Link): Linked;
}

export type MakeCodePlanner = (context: PlanContext) => CodePlanner;

const chosen: WeakMap<PlanContext, CodePlanner> = new WeakMap();

export function chooseCodePlanner(context: PlanContext, make: MakeCodePlanner): void {
  chosen.set(context, make(context));
}

export function codePlannerOf(context: PlanContext): CodePlanner {
  const link = (it: Link): Linked => planLink(context, it);
  return (
    chosen.get(context) ?? {
      compile: (_, units) => units.map((unit) => planCompile(context, unit)),
      linkLibrary: link,
      linkProgram: link,
    }
  );
}
