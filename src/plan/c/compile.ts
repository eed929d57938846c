import { mkdirSync, readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { Places } from "../../execute/places.ts";
import type { Step, Task, TaskResult } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";
import type { SourceFile } from "../../model/types.ts";
import { displayPath } from "../../text/paths.ts";
import type { PlanContext, Product } from "../context.ts";
import {
  type Argument,
  fileArgument,
  foldersOf,
  parseFlags,
  portable,
  someFlag,
  spell,
} from "./arguments.ts";
import { type Compiler, canMapFileNames, planCompiler } from "./compiler.ts";
import { fileNames, type Owner } from "./file-names.ts";
import { effectsOf, type FlagEffects, flagsIn } from "./flag-effects.ts";
import { lookupsFor } from "./found.ts";
import { type Prelude, planPrelude } from "./prelude.ts";
import { runCompiler } from "./run-compiler.ts";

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
  /** Stops at assembly, in this file. Its flags come last, and are asked for once the compiler is known. */
  readonly assembly?: { readonly path: string; flags(): readonly string[] };
}

/** Tools such as gcov have to find the real sources by the names in what these write. */
const NEEDS_REAL_NAMES =
  /^(?:--coverage|-f(?:test-coverage|profile|auto-profile|dump|stack-usage|callgraph)|-gsplit-dwarf|--?save-temps)/;
/** Its reports name sources by their real paths, which an LTO object holds compressed. */
const SANITIZER = /^-fsanitize=/;
const UNLISTED_HEADERS = "the compiler cannot list its headers as they are spelt";
const COLOUR_FLAG = "-fdiagnostics-color=always";
const START_UP_MS = 50;
const SOURCE_BYTES_PER_MS = 200;

export function planCompile(context: PlanContext, unit: Unit): Product {
  const { source, object, commonFlags, ownFlags, isGenerated } = unit;
  // Legato's headers make a string of these tokens, and some characters would end a macro's argument.
  const nameInLogs = basename(source.path).replace(/['",()\\]/g, "_");
  const flags = [...commonFlags, ...ownFlags, `-DLE_FILENAME=${nameInLogs}`];
  const compiler = planCompiler(context, source.language, flags);
  const effects = effectsOf([...flagsIn(compiler.command, context.settings.cwd), ...flags]);
  const isPlain = !isGenerated && !unit.assembly;
  const prelude = isPlain ? planPrelude(context, compiler, effects, commonFlags, ownFlags) : undefined;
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
    prepare: () => compileTask(context, compiler, unit, flags, effects, prelude),
  };
  return { path: unit.assembly?.path ?? object, step };
}

function compileTask(
  context: PlanContext,
  compiler: Compiler,
  unit: Unit,
  flags: readonly Argument[],
  effects: FlagEffects,
  prelude: Prelude | undefined,
): Task {
  const { cwd, colour } = context.settings;
  const { source, owner, title, assembly } = unit;
  const output = assembly?.path ?? unit.object;
  const facts = compiler.facts();
  const given = [...parseFlags(compiler.command, cwd), ...flags];
  const args = [...given, ...(assembly ? [...assembly.flags(), "-S"] : ["-c"]), fileArgument(source.path)];
  const search = { folders: foldersOf(args), systemFolders: facts.includeDirs, cwd };
  const folders = [...new Set([...search.folders, owner.dir])].filter((folder) => folder !== "/");
  const hidden = someFlag(args, NEEDS_REAL_NAMES) ? [] : folders;
  const names = fileNames(context, facts, { source: source.path, owner, folders: hidden, flags: given });
  const places = [...folders, ...facts.includeDirs];
  // Such a result serves wherever these paths are the same, as those of the built-in SDK are in every project.
  const isSanitized = someFlag(args, SANITIZER);
  const realPaths = isSanitized ? [...spell(args), ...places] : [];
  return {
    title: `Compiling ${title ?? displayPath(source.path, cwd)}`,
    inputs: [source.path, compiler.path],
    outputs: [output],
    recipe: [...portable(args, new Places(places)), ...realPaths, ...names.recipe, ...compiler.settings],
    places,
    cwd,
    reuse: "shared",
    doubt: effects.doubt ?? (facts.listing ? undefined : UNLISTED_HEADERS),
    lookups: (found) => lookupsFor(search, found),
    async run(taskContext): Promise<TaskResult> {
      context.expectChanges();
      const extras = [...names.flags, ...(colour && canMapFileNames(facts) ? [COLOUR_FLAG] : [])];
      // What an unknown flag writes is named after the object, and has to stay beside it.
      if (effects.doubt) mkdirSync(dirname(output), { recursive: true });
      const target = effects.doubt ? output : taskContext.draft(output);
      const outputFlags = [...(effects.doubt ? [] : ["-pipe"]), "-o", target];
      const result = await runCompiler(
        {
          compiler,
          source: source.path,
          search,
          prelude,
          effects,
          args: [...spell(args), ...extras],
          outputFlags,
        },
        taskContext,
      );
      if (result.doubt !== undefined || result.isTied) return result;
      return { ...result, isTied: !isSanitized && namesAnyOf(target, folders) };
    },
  };
}

/** Not every name goes through the prefix maps: `__BASE_FILE__` before gcc 8, for one. */
function namesAnyOf(output: string, folders: readonly string[]): boolean {
  const [content, isAssembly] = [readFileSync(output), output.endsWith(".s")];
  return folders.some((folder) => content.includes(isAssembly ? asInAssembly(folder) : `${folder}/`));
}

function asInAssembly(folder: string): string {
  const bytes = Buffer.from(`${folder}/`).toString("latin1");
  return bytes
    .replace(/["\\]/g, "\\$&")
    .replace(/[^ -~]/g, (it) => `\\${it.charCodeAt(0).toString(8).padStart(3, "0")}`);
}
