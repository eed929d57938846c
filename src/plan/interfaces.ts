import { join } from "node:path";
import { dataEntry } from "../bundle/format/entry.ts";
import type { Step, Task, TaskResult } from "../execute/step.ts";
import { componentHeaders, componentUnit } from "../generate/c/component.ts";
import { buildId } from "../host/build-id.ts";
import type { Api } from "../model/api/types.ts";
import type { Component } from "../model/types.ts";
import type { PlanContext } from "./context.ts";
import { fillFolder } from "./fill-folder.ts";

/** A component's headers, and its one generated C file. */
export interface GeneratedCode {
  readonly folder: string;
  readonly unit: string;
  readonly step: Step;
}

const UNIT_NAME = "_componentMain.c";

export function planInterfaces(
  context: PlanContext,
  { name, interfaces, buildDir }: Component,
): GeneratedCode {
  const { release } = context.sdk;
  const options = { release, standAlone: context.settings.standAlone };
  const folder = join(buildDir, "src");
  const unit = join(folder, UNIT_NAME);
  const uses = interfaces.map(({ api, span: _, ...use }) => ({ ...use, files: filesOf(api) }));
  const task: Task = {
    title: `Generating the interfaces of ${name}`,
    inputs: [...new Set(uses.flatMap(({ files }) => files))],
    outputs: [unit],
    recipe: [buildId(), JSON.stringify([name, options, uses])],
    // Fetching this from the cache would take as long as making it.
    reuse: "local",
    makesWhatItFinds: true,
    async run({ disk }): Promise<TaskResult> {
      const headers = componentHeaders({ name, interfaces }, release);
      const files = [...headers, [UNIT_NAME, componentUnit({ name, interfaces }, options)] as const];
      fillFolder(
        disk,
        folder,
        files.map(([file, text]) => dataEntry(file, text)),
      );
      // The headers' names are known only now. As files that were found, they are checked in every build.
      return { found: Array.from(headers.keys(), (file) => join(folder, file)) };
    },
  };
  const step: Step = { needs: [], cost: 0, prepare: () => task };
  context.generators.push(step);
  return { folder, unit, step };
}

function filesOf(api: Api): string[] {
  const apis = new Set([api]);
  for (const { imports } of apis) for (const imported of imports) apis.add(imported.api);
  return Array.from(apis, ({ path }) => path);
}
