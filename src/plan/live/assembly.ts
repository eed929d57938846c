// Compiling a component's sources to assembly, each at the level of optimisation that live update allows it.
import { readFileSync, writeFileSync } from "node:fs";
import type { Disk } from "../../execute/disk.ts";
import type { Step, Task, TaskResult } from "../../execute/step.ts";
import { buildId } from "../../host/build-id.ts";
import { MISSING } from "../../host/stamp.ts";
import { patchableFlags, SECTION_FLAGS, UNOPTIMISED_FLAGS } from "../../live/build/flags.ts";
import {
  type Calls,
  callsIn,
  reachesUpdatePoint,
  spellsUpdatePoint,
} from "../../live/build/update-points.ts";
import type { UnitDescription } from "../../live/description.ts";
import { displayPath } from "../../text/paths.ts";
import { type Argument, spell } from "../c/arguments.ts";
import { planCompile, type Unit } from "../c/compile.ts";
import { type Compiler, planCompiler } from "../c/compiler.ts";
import { chore } from "../chore.ts";
import type { PlanContext } from "../context.ts";
import { groupFlags } from "../user-flags.ts";
import { planTarget, refuseLto, type Target } from "./target.ts";

export interface Translated {
  readonly unit: Unit;
  readonly compiler: Compiler;
  readonly target: Target;
  readonly flags: readonly Argument[];
  /** The same, and those in the compiler's command, with response files opened. */
  readonly words: readonly string[];
  readonly fixed: UnitDescription["fixed"];
  readonly step: Step;
  /** Known once `step` is done. */
  assembly(): { readonly path: string; readonly isUnoptimised: boolean };
}

/** It makes the macros of hcu_headers.h work. */
const LIVE_MACRO = "-DMK_LIVE";

/**
 * Only compiled code shows which functions lead to an update point. So each file is compiled as the user asks, and
 * then those that must be are compiled again, unoptimised.
 */
export function planAssembly(context: PlanContext, units: readonly Unit[]): Translated[] {
  const firsts = units.map((unit) => planFirstCompile(context, unit));
  const patchable = firsts.filter(({ fixed }) => !fixed);
  const reaching = new Set<Translated>();
  const choose = chore(
    patchable.map(({ step }) => step),
    () => {
      const calls = patchable.map(({ unit }) => JSON.parse(readFileSync(callsPathOf(unit), "utf8")) as Calls);
      const reaches = reachesUpdatePoint(calls);
      for (const [at, first] of patchable.entries()) if (reaches[at]) reaching.add(first);
    },
  );

  return firsts.map((first) => {
    if (first.fixed) return first;
    const { unit } = first;
    const path = pathBeside(unit, ".O0.s");
    const title = `${displayPath(unit.source.path, context.settings.cwd)} for its update points`;
    const { step } = planCompile(context, {
      ...unit,
      title,
      // The first compile has given its warnings.
      ownFlags: [...unit.ownFlags, LIVE_MACRO, "-w"],
      assembly: { path, flags: () => flagsFor(first, true) },
    });
    const isNeeded = (): boolean => reaching.has(first) && !first.assembly().isUnoptimised;
    return {
      ...first,
      step: { ...step, needs: [choose], prepare: (disk) => (isNeeded() ? step.prepare(disk) : undefined) },
      assembly: () => (isNeeded() ? { path, isUnoptimised: true } : first.assembly()),
    };
  });
}

function planFirstCompile(context: PlanContext, unit: Unit): Translated {
  const { source, isGenerated } = unit;
  const ownFlags = [...unit.ownFlags, LIVE_MACRO];
  const flags = [...unit.commonFlags, ...ownFlags];
  const compiler = planCompiler(context, source.language, flags);
  const words = groupFlags(context, [...compiler.command, ...spell(flags)]).flat();
  const lto = words.findLast((word) => /^-f(?:lto(?:=|$)|no-lto$)/.test(word));
  if (lto?.startsWith("-flto")) refuseLto(`'${displayPath(source.path, context.settings.cwd)}' has ${lto}`);

  const path = pathBeside(unit, ".s");
  const target = planTarget(context, compiler);
  let isUnoptimised = false;
  const { step } = planCompile(context, {
    ...unit,
    ownFlags,
    needs: [...unit.needs, target.step],
    assembly: { path, flags: () => flagsFor(translated, isUnoptimised) },
  });
  const prepare = (disk: Disk): Task | undefined => {
    target.cpu();
    if (translated.fixed) return step.prepare(disk);
    const isThere = disk.observe(source.path).digest !== MISSING;
    isUnoptimised = isThere && spellsUpdatePoint(readFileSync(source.path, "latin1"));
    const task = step.prepare(disk);
    return task && listingCalls(task, translated);
  };
  const translated: Translated = {
    ...{ unit, compiler, target, flags, words },
    fixed: isGenerated ? "generated" : source.language === "cxx" ? "c++" : undefined,
    step: { ...step, prepare },
    assembly: () => ({ path, isUnoptimised }),
  };
  return translated;
}

function flagsFor({ compiler, words, fixed }: Translated, isUnoptimised: boolean): readonly string[] {
  if (fixed) return SECTION_FLAGS;
  return [
    ...(isUnoptimised ? UNOPTIMISED_FLAGS : []),
    ...patchableFlags(compiler.facts().majorVersion, words),
  ];
}

/** The compile also writes what each function calls, so that a rebuild need not read the assembly of every file. */
function listingCalls(compile: Task, { unit, target, assembly }: Translated): Task {
  const output = callsPathOf(unit);
  return {
    ...compile,
    outputs: [...compile.outputs, output],
    recipe: [...compile.recipe, buildId()],
    async run(taskContext): Promise<TaskResult> {
      let { path } = assembly();
      const result = await compile.run({ ...taskContext, draft: (it) => (path = taskContext.draft(it)) });
      const calls = callsIn(readFileSync(path, "latin1"), target.cpu());
      writeFileSync(taskContext.draft(output), JSON.stringify(calls));
      return result;
    },
  };
}

function callsPathOf(unit: Unit): string {
  return pathBeside(unit, ".calls.json");
}

export function pathBeside({ object }: Unit, suffix: string): string {
  return object.replace(/\.o$/, suffix);
}
