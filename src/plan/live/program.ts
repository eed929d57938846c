import { readFileSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Task, TaskResult } from "../../execute/step.ts";
import { buildId } from "../../host/build-id.ts";
import { packagePath } from "../../host/locations.ts";
import type { LiveCpu } from "../../live/description.ts";
import { embedDescription } from "../../live/embedded.ts";
import { planCompile } from "../c/compile.ts";
import { planCompiler } from "../c/compiler.ts";
import { baseFlags } from "../c/flags.ts";
import type { Linked } from "../c/link.ts";
import { PROGRAM_MODE } from "../chore.ts";
import { oncePerBuild, type PlanContext, type Product, workPath } from "../context.ts";
import { machineFlags } from "../own-code-flags.ts";
import { checkHandlers } from "./handlers.ts";
import { type LiveModule, type ModuleLink, planModule } from "./module.ts";
import { planTarget } from "./target.ts";

const EMBED_MS = 5;

/** Links an executable with the runtime, and then adds the description of all its code. */
export function planProgram(context: PlanContext, link: ModuleLink): Linked {
  const executable = planModule(context, {
    ...link,
    objects: [...link.objects, planRuntime(context, undefined)],
  });
  const modules = [executable, ...link.modules];
  const output = join(dirname(link.output), "described", basename(link.output));
  const target = planTarget(context, planCompiler(context, "c", machineFlags(context, "c")));
  const needs = [target.step, ...modules.map(({ linked }) => linked.step)];
  const others = link.libraries.filter((library) => !modules.some(({ linked }) => linked === library));
  const prepare = (): Task =>
    embedTask(link.title, { cpu: target.cpu(), executable, modules, others }, output);
  return { ...executable.linked, path: output, step: { needs, cost: EMBED_MS, prepare } };
}

const planRuntime: (context: PlanContext, key: undefined) => Product = oncePerBuild((context) => {
  const dir = packagePath("runtime", "live");
  return planCompile(context, {
    title: "mktools/runtime/live/live.c",
    source: { path: join(dir, "live.c"), language: "c" },
    object: workPath(context, "sdk", "obj", "live", "live.c.o"),
    owner: { name: "mktools", dir },
    commonFlags: [
      ...baseFlags(context),
      ...machineFlags(context, "c"),
      "-O2",
      "-std=gnu99",
      "-pthread",
      "-w",
    ],
    ownFlags: [],
    needs: [],
    isGenerated: true,
  });
});

interface Program {
  readonly cpu: LiveCpu;
  readonly executable: LiveModule;
  /** The executable is the first. */
  readonly modules: readonly LiveModule[];
  /** Libraries of this build that have no description: the SDK's. */
  readonly others: readonly Product[];
}

function embedTask(title: string, { cpu, executable, modules, others }: Program, output: string): Task {
  const parts = modules.flatMap(({ units, inputs }) => [
    inputs,
    ...units.map(({ description }) => description),
  ]);
  return {
    title: `Describing ${title}`,
    inputs: [executable.linked.path, ...parts, ...others.map(({ path }) => path)],
    outputs: [output],
    recipe: [buildId(), cpu, ...modules.map(({ linked }) => basename(linked.path))],
    // Fetching this from the cache would take as long as making it.
    reuse: "local",
    async run({ draft, disk }): Promise<TaskResult> {
      const shared = Object.fromEntries(
        others.map(({ path }) => [basename(path), disk.observe(path).digest]),
      );
      const described = modules.map((module) => ({
        name: basename(module.linked.path),
        kind: module === executable ? ("executable" as const) : ("library" as const),
        units: module.units.map(({ description }) => readFileSync(description)),
        inputs: { ...(JSON.parse(readFileSync(module.inputs, "utf8")) as Record<string, string>), ...shared },
      }));
      const description = { cpu, name: basename(output), modules: described };
      const program = embedDescription(readFileSync(executable.linked.path), description);
      writeFileSync(draft(output), program, { mode: PROGRAM_MODE });
      return {
        messages: checkHandlers(
          program,
          modules.flatMap(({ units }) => units),
        ),
      };
    },
  };
}
