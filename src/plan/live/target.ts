import { readFileSync, writeFileSync } from "node:fs";
import { cpuOf } from "../../elf/cpu.ts";
import type { Step, Task, TaskResult } from "../../execute/step.ts";
import type { LiveCpu } from "../../live/description.ts";
import { fail } from "../../text/diagnostic.ts";
import type { Compiler } from "../c/compiler.ts";
import { oncePerBuild, type PlanContext } from "../context.ts";

/** What a compiler makes code for. */
export interface Target {
  readonly step: Step;
  /** Known once `step` is done. Fails if live update cannot be had there. */
  cpu(): LiveCpu;
}

const CPUS: Readonly<Record<string, LiveCpu>> = { "64-bit x86": "x86-64", "32-bit ARM": "arm" };

/** Flags such as `-m32` have a say in it, so an empty file is compiled to see. */
export const planTarget: (context: PlanContext, compiler: Compiler) => Target = oncePerBuild(
  (_, compiler) => {
    const output = compiler.path.replace(/\.json$/, "-cpu.txt");
    const command = [...compiler.command, ...compiler.toolchainFlags];
    const task: Task = {
      title: `Examining the CPU of ${compiler.command[0]}`,
      inputs: [compiler.path],
      outputs: [output],
      recipe: ["live cpu", ...command, ...compiler.settings],
      reuse: "shared",
      async run({ run, scratch, draft }): Promise<TaskResult> {
        const object = `${scratch()}/empty.o`;
        await run({
          ...compiler.surroundings,
          args: [...command, "-w", "-c", "-x", "c", "/dev/null", "-o", object],
        });
        writeFileSync(draft(output), cpuOf(readFileSync(object)) ?? "files that are not ELF");
        return {};
      },
    };
    const prepare = (): Task => {
      requireGcc(compiler);
      return task;
    };
    let cpu: LiveCpu | undefined;
    return { step: { needs: [compiler.step], cost: 20, prepare }, cpu: () => (cpu ??= readCpu(output)) };
  },
);

function requireGcc({ facts, command }: Compiler): void {
  const { family, addsLto } = facts();
  if (family !== "gcc") {
    const what = family === "clang" ? "clang" : "not gcc";
    const wayOut = "'mk toolchain' shows which variable chose it";
    fail("not-updateable", `--live needs gcc, and '${command[0]}' is ${what}`, wayOut);
  }
  if (addsLto) refuseLto(`'${command[0]}' adds -flto`);
}

export function refuseLto(cause: string): never {
  return fail(
    "not-updateable",
    `--live cannot be used with link-time optimisation, and ${cause}`,
    "build without -flto",
  );
}

function readCpu(path: string): LiveCpu {
  const name = readFileSync(path, "utf8");
  return CPUS[name] ?? fail("not-updateable", `--live is for x86-64 and 32-bit ARM, not for ${name}`);
}
