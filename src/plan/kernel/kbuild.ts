import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { quote } from "shlex";
import type { Task, TaskContext, TaskResult } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";
import type { KernelModule } from "../../model/types.ts";
import { error, Failure } from "../../text/diagnostic.ts";
import { fromFolder } from "../c/depfile.ts";
import type { PlanContext } from "../context.ts";
import { kbuildSettings, moduleInputs, reuseOf, sourcesOf } from "./inputs.ts";
import { crossSettings, kernelTree } from "./tree.ts";

/** What a module exports, for those that require it. */
export const SYMBOLS_FILE = "Module.symvers";

/** kbuild passes paths through make and the shell unquoted. */
const PLAIN_PATH = /^[\w./+-]+$/;

/**
 * kbuild compiles only what lies in the folder that it writes to. So each source is stood in for by a file
 * that includes it through a link to its folder, and the user's own folders are never written to.
 */
interface StandIn {
  readonly source: string;
  /** Relative to kbuild's folder, as are the next two. */
  readonly file: string;
  readonly object: string;
  readonly link: string;
}

interface Job {
  readonly module: KernelModule;
  readonly kernel: string;
  /** By the name of their `.ko` file. */
  readonly standIns: ReadonlyMap<string, readonly StandIn[]>;
  /** The symbol files of required modules. */
  readonly symbols: readonly string[];
  readonly outputs: readonly string[];
}

/** Builds all of a module's `.ko` files, and its symbol file, into `folder`. */
export function kbuildTask(
  context: PlanContext,
  module: KernelModule,
  folder: string,
  symbols: readonly string[],
): Task {
  const kernel = kernelTree(context, module);
  const names = [...module.objects.map(({ name }) => `${name}.ko`), SYMBOLS_FILE];
  const outputs = names.map((name) => join(folder, name));
  const job: Job = { module, kernel, standIns: standInsOf(module), symbols, outputs };
  const compiler = context.toolchain.tools.CC.path;
  const { variables } = context.model;
  const kernelFiles = [".config", "Makefile", SYMBOLS_FILE].map((name) => join(kernel, name));
  return {
    title: `Building kernel module ${module.name}`,
    inputs: [...sourcesOf(module), ...symbols, ...kernelFiles, ...(compiler ? [compiler] : [])],
    outputs,
    recipe: [kbuildFile(job), ...crossSettings(context.toolchain), ...kbuildSettings(variables)],
    reuse: "local",
    ...reuseOf(module, kernel, variables),
    async run(taskContext: TaskContext): Promise<TaskResult> {
      // A lasting place is better, since compilers before gcc 8 cannot keep it out of the module.
      const place = PLAIN_PATH.test(folder)
        ? join(folder, "kbuild")
        : mkdtempSync(join(tmpdir(), "mk-kbuild-"));
      try {
        return await runKbuild(context, job, place, taskContext);
      } finally {
        rmSync(place, { recursive: true, force: true });
      }
    },
  };
}

function standInsOf({ objects }: KernelModule): Job["standIns"] {
  const standIn = (source: string, folder: string): StandIn => {
    const stem = join(folder, basename(source, ".c").replace(/[^\w-]/g, "_"));
    return { source, file: `${stem}.c`, object: `${stem}.o`, link: join(folder, "source") };
  };
  return new Map(
    objects.map(({ name, sources }) => {
      return [name, sources.map(({ path }, index) => standIn(path, `parts/${name}-${index}`))];
    }),
  );
}

function kbuildFile({ module: { flags }, standIns }: Job): string {
  const objectLists = Array.from(standIns, ([name, parts]) => {
    return `obj-m += ${name}.o\n${name}-objs := ${parts.map(({ object }) => object).join(" ")}\n`;
  });
  return [
    ...objectLists,
    "ccflags-y += $(call cc-option,-fmacro-prefix-map=$(KBUILD_EXTMOD)/=)\n",
    "ccflags-y += $(call cc-option,-fno-canonical-system-headers)\n",
    ...flags.c.map((flag) => `ccflags-y += ${forMake(flag)}\n`),
    ...flags.link.map((flag) => `ldflags-y += ${forMake(flag)}\n`),
  ].join("");
}

/** A reference such as `$(srctree)` stays one, since flags may name kbuild's variables. */
function forMake(flag: string): string {
  return quote(flag)
    .replace(/\$(?!\(\w+\))/g, "$$$$")
    .replaceAll("#", "\\#");
}

async function runKbuild(
  { model, toolchain }: PlanContext,
  job: Job,
  place: string,
  { attempt, draft, disk }: TaskContext,
): Promise<TaskResult> {
  const symbols = layOut(job, place);
  const standIns = [...job.standIns.values()].flat();
  const withRealPaths = (text: string): string => {
    return standIns.reduce((sofar, { link, source }) => {
      return sofar.replaceAll(`${join(place, link)}/`, () => `${dirname(source)}/`);
    }, text);
  };
  const settings = [
    `M=${place}`,
    `KBUILD_EXTRA_SYMBOLS=${symbols.join(" ")}`,
    `CFLAGS_MODULE=-fdebug-prefix-map=${place}=.`,
    ...crossSettings(toolchain),
  ];
  const { stdout, stderr, failure } = await attempt({
    args: ["make", "-s", "-C", job.kernel, ...settings, "modules"],
    cwd: place,
    // The flags and variables of a make that runs mksys are not meant for kbuild.
    variables: { ...model.variables, MAKEFLAGS: "", MFLAGS: "" },
  });
  const messages = withRealPaths(stdout + stderr);
  if (failure !== undefined) {
    const message = `kernel module '${job.module.name}' did not build: make ${failure}\n${messages}`;
    throw new Failure([error("command-failed", message.trimEnd(), job.module.span)]);
  }
  for (const output of job.outputs) copyFileSync(join(place, basename(output)), draft(output));
  // kbuild adds objects of its own, which hold the release of the kernel that will accept the module.
  const added = [...Array.from(job.standIns.keys(), (name) => `${name}.mod.o`), ".module-common.o"];
  const objects = [
    ...standIns.map(({ object }) => object),
    ...added.filter((name) => statOf(join(place, name))),
  ];
  const headers = objects.flatMap((object) => headersOf(join(place, object)));
  const paths = headers.map((header) => fromFolder(job.kernel, withRealPaths(header)));
  const lasting = paths.filter((path) => !path.startsWith(`${place}/`));
  return { ...moduleInputs(job.module, job.kernel, lasting, disk), messages };
}

/** Starts from an empty folder, because kbuild goes by times. Gives the paths of the symbol files in it. */
function layOut(job: Job, place: string): string[] {
  rmSync(place, { recursive: true, force: true });
  for (const { source, file, link } of [...job.standIns.values()].flat()) {
    mkdirSync(dirname(join(place, file)), { recursive: true });
    symlinkSync(dirname(source), join(place, link));
    writeFileSync(join(place, file), `#include "${basename(link)}/${basename(source)}"\n`);
  }
  writeFileSync(join(place, "Makefile"), kbuildFile(job));
  return job.symbols.map((source, index) => {
    const copy = join(place, `required-${index}.symvers`);
    copyFileSync(source, copy);
    return copy;
  });
}

/** kbuild lists them beside the object, one to an indented line. */
function headersOf(object: string): string[] {
  const record = readFileSync(join(dirname(object), `.${basename(object)}.cmd`), "utf8");
  return record.match(/(?<=^ +)[^\s$]+(?= \\$)/gm) ?? [];
}
