import { mkdirSync, readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Disk } from "../../execute/disk.ts";
import { Places } from "../../execute/places.ts";
import type { Step, Task, TaskContext, TaskResult } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";
import type { SourceFile } from "../../model/types.ts";
import { displayPath } from "../../text/paths.ts";
import { oncePerBuild, type PlanContext, type Product } from "../context.ts";
import {
  type Argument,
  fileArgument,
  filesNamedIn,
  foldersOf,
  hasSideEffects,
  portable,
  spell,
} from "./arguments.ts";
import { canMapFileNames, planCompiler } from "./compiler.ts";
import { fileNames, type Owner } from "./file-names.ts";
import {
  depfileFlags,
  type HeaderSearch,
  hasUnlistedFiles,
  headerLookups,
  isSystemHeader,
  readDepfile,
  unlistedFiles,
} from "./headers.ts";
import { type Prelude, planPrelude } from "./prelude.ts";

/** One source file to compile. */
export interface Unit {
  readonly source: SourceFile;
  readonly object: string;
  readonly owner: Owner;
  /** Flags that many units have. They come first. */
  readonly commonFlags: readonly Argument[];
  readonly ownFlags: readonly Argument[];
  /** The steps that make its source or its headers. */
  readonly needs: readonly Step[];
  /** For a source that we wrote, which editors need not know of: what to call it. */
  readonly title?: string;
  readonly isGenerated?: boolean;
}

interface Invocation {
  readonly source: SourceFile;
  readonly search: HeaderSearch;
  readonly prelude?: Prelude;
  readonly args: readonly string[];
}

const COLOUR_FLAG = "-fdiagnostics-color=always";
const START_UP_MS = 50;
const SOURCE_BYTES_PER_MS = 200;

export function planCompile(context: PlanContext, unit: Unit): Product {
  const { source, object, commonFlags, ownFlags, isGenerated } = unit;
  const compiler = planCompiler(context, source.language);
  // Legato's headers make a string of these tokens, and some characters would end a macro's argument.
  const nameInLogs = basename(source.path).replace(/['",()\\]/g, "_");
  const flags = [...commonFlags, ...ownFlags, `-DLE_FILENAME=${nameInLogs}`];
  const prelude = isGenerated ? undefined : planPrelude(context, source.language, commonFlags, ownFlags);
  if (unit.title === undefined) {
    context.compileCommands.push({
      directory: context.settings.cwd,
      file: source.path,
      arguments: [...compiler.command, ...spell(flags), "-c", source.path, "-o", object],
      output: object,
    });
  }
  const size = isGenerated ? 0 : (statOf(source.path)?.size ?? 0);
  const step: Step = {
    needs: [compiler.step, ...unit.needs],
    cost: START_UP_MS + size / SOURCE_BYTES_PER_MS,
    prepare: (disk) => compileTask(context, unit, flags, prelude, disk),
  };
  return { path: object, step };
}

function compileTask(
  context: PlanContext,
  { source, object, owner, title }: Unit,
  flags: readonly Argument[],
  prelude: Prelude | undefined,
  disk: Disk,
): Task {
  const { cwd, colour } = context.settings;
  const compiler = planCompiler(context, source.language);
  const facts = compiler.facts();
  const args = [...compiler.command, ...flags, "-c", fileArgument(source.path)];
  const search = { folders: foldersOf(args), systemFolders: facts.includeDirs };
  const folders = [...new Set([...search.folders, owner.dir])].filter((folder) => folder !== "/");
  // Tools such as gcov have to find the real sources, and the files that are written beside the real object.
  const isTied = hasSideEffects(args);
  const places = isTied ? [] : folders;
  const names = fileNames(context, facts, { source: source.path, owner, folders: places, flags: args });
  const inputs = [...new Set([source.path, compiler.path, ...filesNamedIn(flags, cwd, disk)])];
  return {
    title: `Compiling ${title ?? displayPath(source.path, cwd)}`,
    inputs,
    outputs: [object],
    recipe: [...portable(args, new Places(places), cwd), ...names.recipe, ...compiler.settings],
    places,
    reuse: isTied ? "local" : "shared",
    lookups: (found) => headerLookups(search, found),
    run(taskContext): Promise<TaskResult> {
      const extras = [...names.flags, ...(colour && canMapFileNames(facts) ? [COLOUR_FLAG] : [])];
      if (isTied) mkdirSync(dirname(object), { recursive: true });
      const output = isTied ? ["-o", object] : ["-pipe", "-o", taskContext.draft(object)];
      return compile(
        context,
        { source, search, prelude, args: [...spell(args), ...extras, ...output] },
        taskContext,
      );
    },
  };
}

async function compile(
  context: PlanContext,
  { source, search, prelude, args }: Invocation,
  taskContext: TaskContext,
): Promise<TaskResult> {
  const { surroundings } = planCompiler(context, source.language);
  context.expectChanges();
  const sourceText = readFileSync(source.path, "latin1");
  const precompiled = await prelude?.use(sourceText, search, taskContext);
  const depfile = `${taskContext.scratch()}/headers.d`;
  const included = precompiled ? ["-include", precompiled.file] : [];
  const command = [...context.toolchain.launcher, ...args, ...included, ...depfileFlags(depfile)];
  const { stdout, stderr } = await taskContext
    .run({ args: command, ...surroundings })
    .catch((cause: unknown) => {
      // Whoever watches the build's sources has to know of the header with the mistake in it.
      if (statOf(depfile))
        for (const header of readDepfile(depfile, surroundings.cwd)) taskContext.disk.observe(header);
      throw cause;
    });

  const listed = new Set([...(precompiled?.headers ?? []), ...readDepfile(depfile, surroundings.cwd)]);
  const headers = [...listed].filter((path) => path !== source.path && path !== precompiled?.file);
  const userHeaders = headers.filter((header) => !isSystemHeader(search, header));
  const texts = [sourceText, ...userHeaders.map((header) => textWorthScanning(context, header))];
  return {
    found: [...headers, ...unlistedFiles(search, texts, surroundings.cwd)],
    messages: stdout + stderr,
  };
}

/** Most headers are read by many compiles, and name no unlisted file. */
const textWorthScanning: (context: PlanContext, header: string) => string = oncePerBuild((_, header) => {
  const text = statOf(header)?.isFile() ? readFileSync(header, "latin1") : "";
  return hasUnlistedFiles(text) ? text : "";
});
