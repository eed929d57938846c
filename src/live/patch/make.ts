import { createHash } from "node:crypto";
import type { Content } from "../../host/content.ts";
import { hasErrors } from "../../text/diagnostic.ts";
import { sortedBy } from "../../text/order.ts";
import type { ProgramDescription, UnitDescription } from "../description.ts";
import { readDescription } from "../embedded.ts";
import { compareProgram } from "./compare/changes.ts";
import { encodeProgram } from "./encode.ts";
import { encodeLivePatch, type LivePatch } from "./file.ts";
import { eachOnce, type Finding, refusal } from "./findings.ts";
import { type ModuleFiles, refuseStaticImports } from "./imports.ts";
import { Linker } from "./link/linker.ts";
import { Program } from "./program.ts";
import { listChanges, type ProgramReport } from "./report.ts";
import { titleOfProgram } from "./report-text.ts";
import { planStacks } from "./stacks.ts";

export interface Executable {
  /** Empty for a program of mkexe. */
  readonly app: string;
  readonly name: string;
  readonly content: Content;
  /** The libraries of its app, by name. With them, a few more refusals come now and not from the process. */
  readonly libraries?: ReadonlyMap<string, Content>;
}

export interface PatchOptions {
  /** It is meant to be applied lazily, so a stack that cannot be carried over is no reason to refuse it. */
  readonly lazy?: boolean;
}

export interface Outcome {
  /** There is none if it is refused. */
  readonly patch?: LivePatch;
  /** Refusals are errors. */
  readonly diagnostics: readonly Finding[];
}

interface Built extends Executable {
  readonly description: ProgramDescription;
}

interface ProgramPatch {
  readonly findings: readonly Finding[];
  readonly made?: { readonly bytes: Buffer; readonly report: ProgramReport };
}

/** Each list has all the updateable programs of a build. It runs no tool, and writes nothing. */
export function patchExecutables(
  old: readonly Executable[],
  next: readonly Executable[],
  options: PatchOptions = {},
): Outcome {
  const unpacked = new Map<string, UnitDescription>();
  const [before, after] = [describeAll(old, "old", unpacked), describeAll(next, "new", unpacked)];
  const unusable = [...before.findings, ...after.findings, ...refuseOtherPrograms(old, next)];
  if (hasErrors(unusable)) return { diagnostics: unusable };

  const patches = after.programs.flatMap((program, at) => {
    const predecessor = before.programs[at];
    return predecessor ? patchProgram(predecessor, program, options) : [];
  });
  const diagnostics = eachOnce(patches.flatMap(({ findings }) => findings));
  if (hasErrors(diagnostics)) return { diagnostics };
  const made = patches.flatMap((patch) => patch.made ?? []);
  const [base, result] = [hashOf(before.programs), hashOf(after.programs)];
  const report = { base, result, programs: made.map((each) => each.report), warnings: diagnostics };
  const bytes = encodeLivePatch(
    report,
    made.map((each) => each.bytes),
  );
  return { patch: { bytes, report }, diagnostics };
}

function describeAll(
  executables: readonly Executable[],
  build: string,
  unpacked: Map<string, UnitDescription>,
): { programs: Built[]; findings: Finding[] } {
  const programs: Built[] = [];
  const findings: Finding[] = [];
  for (const executable of sortedBy(executables, titleOfProgram)) {
    const title = `the ${build} build of '${titleOfProgram(executable)}'`;
    const description = readDescription(executable.content, title, unpacked);
    if (description) programs.push({ ...executable, description });
    else findings.push(notLive(title, build));
  }
  return { programs, findings };
}

export function notLive(title: string, build: string): Finding {
  const message = `${title} was not made with --live`;
  if (build === "new")
    return { ...refusal("not-live", message), notes: [{ message: "build it again with --live" }] };
  return {
    ...refusal("not-live", message),
    notes: [
      { message: "only a process that was built with --live can be patched; install such a build first" },
    ],
  };
}

function refuseOtherPrograms(old: readonly Executable[], next: readonly Executable[]): Finding[] {
  const [before, after] = [old.map(titleOfProgram), next.map(titleOfProgram)];
  return [
    ...before.filter((title) => !after.includes(title)).map((title) => `the program '${title}' is removed`),
    ...after.filter((title) => !before.includes(title)).map((title) => `the program '${title}' is new`),
  ].map((message) => refusal("live-definition-changed", message));
}

function patchProgram(old: Built, next: Built, options: PatchOptions): ProgramPatch {
  if (identityOf(old) === identityOf(next)) return { findings: [] };
  const { app, name } = next;
  const programs = [new Program(old.description), new Program(next.description)] as const;
  const { changes, findings } = compareProgram(titleOfProgram(next), ...programs);
  if (!changes || hasErrors(findings)) return { findings };

  const linker = new Linker(
    changes.comparison,
    changes.transformers.map((each) => each.function),
  );
  const stacks = planStacks(changes.comparison, linker, options.lazy === true);
  const executable = next.description.modules[0]?.name ?? name;
  const ofImports = refuseStaticImports(linker, executable, filesOf(old), filesOf(next));
  const report = {
    app,
    name,
    cpu: next.description.cpu,
    changes: listChanges(changes),
    isRevertible: changes.transformers.length === 0,
    notes: stacks.notes,
  };
  return {
    findings: [...findings, ...linker.findings, ...ofImports, ...stacks.findings],
    made: { bytes: encodeProgram({ app, name, changes, linker, frames: stacks }), report },
  };
}

function filesOf({ content, libraries, description }: Built): ModuleFiles {
  return (name) => (name === description.modules[0]?.name ? content : libraries?.get(name));
}

function identityOf({ description: { cpu, modules } }: Built): string {
  return JSON.stringify([
    cpu,
    modules.map(({ name, inputs, units }) => [name, inputs, units.map(({ id }) => id)]),
  ]);
}

function hashOf(programs: readonly Built[]): string {
  return createHash("sha256").update(programs.map(identityOf).join("\n")).digest("hex");
}
