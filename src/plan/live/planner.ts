import type { Link, Linked } from "../c/link.ts";
import type { CodePlanner } from "../code-planner.ts";
import type { PlanContext, Product } from "../context.ts";
import { planAssembly } from "./assembly.ts";
import { type LiveModule, type ModuleLink, planModule } from "./module.ts";
import { type LiveObject, planObject } from "./object.ts";
import { planProgram } from "./program.ts";

/** Builds programs that can be patched while they run. */
export function liveCodePlanner(context: PlanContext): CodePlanner {
  const objects = new Map<Product, LiveObject>();
  const libraries = new Map<Product, LiveModule>();
  const withParts = (link: Link): ModuleLink => ({
    ...link,
    units: link.objects.flatMap((object) => objects.get(object) ?? []),
    modules: link.libraries.flatMap((library) => libraries.get(library) ?? []),
  });
  return {
    compile(name, units): Product[] {
      const planned = planAssembly(context, units).map((translated) => planObject(context, name, translated));
      for (const object of planned) objects.set(object, object);
      return planned;
    },
    linkLibrary(link): Linked {
      const module = planModule(context, withParts(link));
      libraries.set(module.linked, module);
      return module.linked;
    },
    linkProgram: (link) => planProgram(context, withParts(link)),
  };
}
