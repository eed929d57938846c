import { writeFileSync } from "node:fs";
import { basename } from "node:path";
import { digestOf } from "../../execute/digest.ts";
import type { Task, TaskResult } from "../../execute/step.ts";
import { buildId } from "../../host/build-id.ts";
import { asksForDebugData } from "../../live/build/flags.ts";
import { fail } from "../../text/diagnostic.ts";
import { spell } from "../c/arguments.ts";
import { type Link, type Linked, planLink } from "../c/link.ts";
import type { PlanContext } from "../context.ts";
import type { LiveObject } from "./object.ts";

/** A library or executable of a live build. */
export interface LiveModule {
  readonly linked: Linked;
  readonly units: readonly LiveObject[];
  /** The file with its `ModuleDescription.inputs`, in JSON. */
  readonly inputs: string;
}

export interface ModuleLink extends Link {
  /** Those of its objects that have a description. */
  readonly units: readonly LiveObject[];
  /** Those of its libraries that have one. */
  readonly modules: readonly LiveModule[];
}

export function planModule(context: PlanContext, link: ModuleLink): LiveModule {
  const { units } = link;
  const inputs = `${link.output}.inputs.json`;
  const keepsDebugData =
    context.settings.debugDir !== undefined ||
    asksForDebugData(spell(link.flags)) ||
    units.some(({ translated }) => asksForDebugData(translated.words));
  const flags = keepsDebugData ? link.flags : [...link.flags, "-Wl,--strip-debug"];
  const linked = planLink(context, { ...link, flags, adapt: (task) => recordingInputs(task, link, inputs) });
  return { linked, units, inputs };
}

/** Only the linker knows which archives and libraries it took, so the link itself writes down their hashes. */
function recordingInputs(task: Task, link: ModuleLink, output: string): Task {
  const described = new Set(link.units.map(({ path }) => path));
  const ownLibraries = new Set(link.libraries.map(({ path }) => basename(path)));
  // The script that asks for members of archives changes with each new call, and holds no code.
  const made = link.objects.map(({ path }) => path).filter((path) => path.endsWith(".o"));
  const flags = link.flags.flatMap((flag) => {
    if (typeof flag === "string") return flag;
    return flag.option === "-L" ? [] : flag.option + basename(flag.path);
  });
  return {
    ...task,
    outputs: [...task.outputs, output],
    recipe: [...task.recipe, buildId()],
    async run(taskContext): Promise<TaskResult> {
      const result = await task.run(taskContext);
      if (!result.found) refuseUnlisted(link.title, result.doubt);
      const digests = new Map([["the linker's flags", new Set([digestOf(JSON.stringify(flags))])]]);
      for (const path of [...made, ...result.found]) {
        const name = basename(path);
        if (described.has(path) || ownLibraries.has(name)) continue;
        digests.set(name, (digests.get(name) ?? new Set()).add(taskContext.disk.observe(path).digest));
      }
      const entries = Array.from(digests, ([name, each]) => [name, [...each].sort().join(" ")]).sort();
      writeFileSync(taskContext.draft(output), JSON.stringify(Object.fromEntries(entries)));
      return result;
    },
  };
}

function refuseUnlisted(title: string, doubt: string | undefined): never {
  const reason =
    "a patch could then miss a changed library; a linker flag that mktools does not know may be the cause";
  return fail("not-updateable", `--live cannot tell what ${title} is linked from, since ${doubt}`, reason);
}
