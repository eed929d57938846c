import { mkdirSync, readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import type { Disk } from "../../execute/disk.ts";
import { Places } from "../../execute/places.ts";
import { statOf } from "../../execute/stamp.ts";
import type { Step, Task, TaskResult } from "../../execute/step.ts";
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
  DEPFILE_TARGET,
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

const START_UP_MS = 50;
const SOURCE_BYTES_PER_MS = 200;

export function planCompile(context: PlanContext, unit: Unit): Product {
  const { source, object, commonFlags, ownFlags, isGenerated } = unit;
  const compiler = planCompiler(context, source.language);
  const flags = [...commonFlags, ...ownFlags, `-DLE_FILENAME=${basename(source.path)}`];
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
    async run(taskContext): Promise<TaskResult> {
      context.expectChanges();
      const sourceText = readFileSync(source.path, "latin1");
      const precompiled = await prelude?.use(sourceText, search, taskContext);
      const depfile = `${taskContext.scratch()}/headers.d`;
      if (isTied) mkdirSync(dirname(object), { recursive: true });
      const { stdout, stderr } = await taskContext.run({
        args: [
          ...context.toolchain.launcher,
          ...spell(args),
          ...names.flags,
          ...(precompiled ? ["-include", precompiled.file] : []),
          ...(colour && canMapFileNames(facts) ? ["-fdiagnostics-color=always"] : []),
          ...(isTied ? [] : ["-pipe"]),
          ...[
            "-MD",
            "-MT",
            DEPFILE_TARGET,
            "-MF",
            depfile,
            "-o",
            isTied ? object : taskContext.draft(object),
          ],
        ],
        ...compiler.surroundings,
      });
      const listed = new Set([...(precompiled?.headers ?? []), ...readDepfile(depfile, cwd)]);
      for (const known of [source.path, precompiled?.file]) listed.delete(known ?? "");
      const userHeaders = [...listed].filter((header) => !isSystemHeader(search, header));
      const texts = [sourceText, ...userHeaders.map((header) => textWorthScanning(context, header))];
      return { found: [...listed, ...unlistedFiles(search, texts, cwd)], messages: stdout + stderr };
    },
  };
}

/** Most headers are read by many compiles, and name no unlisted file. */
const textWorthScanning: (context: PlanContext, header: string) => string = oncePerBuild((_, header) => {
  const text = statOf(header)?.isFile() ? readFileSync(header, "latin1") : "";
  return hasUnlistedFiles(text) ? text : "";
});
