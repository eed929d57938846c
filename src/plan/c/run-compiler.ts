import { readFileSync } from "node:fs";
import type { CommandOutput, TaskContext, TaskResult } from "../../execute/step.ts";
import { type Compiled, compileInputs, mayEmbedFiles } from "./compile-inputs.ts";
import type { Compiler } from "./compiler.ts";
import { assemblerDepfileFlags, depfileFlags, fromFolder, readDepfile } from "./depfile.ts";
import type { FlagEffects } from "./flag-effects.ts";
import type { Search } from "./found.ts";
import type { Prelude } from "./prelude.ts";
import { embedsFiles } from "./source-hints.ts";

export interface Invocation {
  readonly compiler: Compiler;
  readonly source: string;
  readonly search: Search;
  readonly prelude?: Prelude;
  readonly effects: FlagEffects;
  /** The compiler, its flags and the source. */
  readonly args: readonly string[];
  readonly outputFlags: readonly string[];
}

const OWN_DEPFILE = /^-M|^-Wp,.*-M/;
const UNLISTED_EMBEDDING = "this assembler does not list the files of '.incbin' and '.include'";

/** Compiles one source, and has the compiler and its assembler say what they read. */
export async function runCompiler(invocation: Invocation, taskContext: TaskContext): Promise<TaskResult> {
  const { compiler, source, search, effects, args, outputFlags } = invocation;
  const { disk, scratch } = taskContext;
  const { launcher } = compiler;
  const { listing, addsLto } = compiler.facts();
  const sourceText = readFileSync(source, "latin1");
  const precompiled = await invocation.prelude?.use(sourceText, search, taskContext);
  const [headerList, embeddedList] = [`${scratch()}/headers.d`, `${scratch()}/embedded.d`];
  const extras = [
    ...(precompiled ? ["-include", precompiled.file] : []),
    ...(listing?.flags ?? []),
    // Ours would take the place of a depfile that the user asks for.
    ...(args.some((flag) => OWN_DEPFILE.test(flag)) ? [] : depfileFlags(headerList)),
  ];
  const compile = (before: readonly string[], after: readonly string[]): Promise<CommandOutput> => {
    const command = [...before, ...args, ...outputFlags, ...extras, ...after];
    return taskContext.run({ args: command, ...compiler.surroundings }).catch((cause: unknown) => {
      // Whoever watches the build's sources has to know of the header with the mistake in it.
      for (const header of readDepfile(headerList) ?? []) disk.observe(fromFolder(search.cwd, header));
      throw cause;
    });
  };

  // With LTO the assembler runs only in the link, and behind a launcher it may run elsewhere or not at all.
  const isLto = addsLto || args.some((flag) => flag.startsWith("-flto"));
  const asking = listing?.canAskAssembler && !effects.doubt ? assemblerDepfileFlags(embeddedList) : [];
  let output = await compile(launcher, isLto || launcher.length > 0 ? [] : asking);
  const listed = readDepfile(headerList);
  const headers = [...new Set([...(precompiled?.headers ?? []), ...(listed ?? [])])];
  const compiled: Compiled = {
    source,
    sourceText,
    macros: args.filter((flag, at) => /^(?:-Wp,)?-D/.test(flag) || args[at - 1] === "-D"),
    forcedHeaders: effects.forcedHeaders,
    search,
    headers: headers.filter((path) => path !== source && path !== precompiled?.file),
    embedded: [],
  };

  // What stops at assembly has run no assembler.
  let embedded = args.includes("-S") ? [] : readDepfile(embeddedList);
  if (!embedded && !(await hasEmbeddedFiles(invocation, compiled, taskContext))) embedded = [];
  if (!embedded && (isLto || launcher.length > 0)) {
    output = await compile([], [...(isLto ? ["-fno-lto"] : []), ...asking]);
    embedded = readDepfile(embeddedList);
  }

  const result = compileInputs({ ...compiled, embedded: embedded ?? [] }, disk);
  const silence = !listed ? "the compiler did not list its headers" : !embedded && UNLISTED_EMBEDDING;
  const doubt = effects.doubt ?? (silence || result.doubt);
  return { ...result, doubt, messages: output.stdout + output.stderr };
}

/** For when the assembler was not asked. */
async function hasEmbeddedFiles(
  { compiler, args }: Invocation,
  compiled: Compiled,
  { disk, attempt, scratch }: TaskContext,
): Promise<boolean> {
  if (!mayEmbedFiles(compiled, disk)) return false;
  const preprocessed = `${scratch()}/preprocessed.i`;
  const command = [...args.filter((flag) => flag !== "-c"), "-w", "-E", "-o", preprocessed];
  const { failure } = await attempt({ args: command, ...compiler.surroundings });
  return failure !== undefined || embedsFiles(readFileSync(preprocessed, "latin1"));
}
