import { mkdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { Entry } from "../../bundle/format/entry.ts";
import type { Disk } from "../../execute/disk.ts";
import type { Step } from "../../execute/step.ts";
import { statOf } from "../../host/stamp.ts";
import type { KernelModule, ModuleObject } from "../../model/types.ts";
import { error, Failure } from "../../text/diagnostic.ts";
import { bundledFiles } from "../bundled.ts";
import { chore, PROGRAM_MODE } from "../chore.ts";
import { oncePerBuild, type PlanContext, workPath } from "../context.ts";
import { copyEntry } from "../copies.ts";
import { planExternalBuild } from "../external-build.ts";
import { moduleMode } from "../modes.ts";
import { kbuildTask, SYMBOLS_FILE } from "./kbuild.ts";

const KBUILD_MS = 3000;

/** The steps after which all of a module's files exist. */
export const planModule: (context: PlanContext, module: KernelModule) => Step[] = oncePerBuild(
  (context, module) => {
    const required = requiredBy(context, module);
    const needs = required.flatMap((other) => planModule(context, other));
    if (module.externalBuild.length > 0) return [planCommands(context, module, needs)];
    if (!isFromSource(module)) return [];
    const symbols = required
      .filter(isFromSource)
      .map((other) => join(folderOf(context, other), SYMBOLS_FILE));
    const task = kbuildTask(context, module, folderOf(context, module), symbols);
    return [{ needs, cost: KBUILD_MS, prepare: () => task }];
  },
);

/** What a module adds to its system's staging folder. */
export function moduleEntries(context: PlanContext, disk: Disk, module: KernelModule): Entry[] {
  const copy = (path: string, source: string, mode: number): Entry => {
    return copyEntry(context, disk, join("modules", path), source, mode);
  };
  const own = join("files", module.name);
  const scripts = new Set([module.scripts.install ?? [], module.scripts.remove ?? []].flat());
  return [
    ...module.objects.map((object) => {
      const file = fileOf(context, module, object);
      return copy(`${object.name}.ko`, file, moduleMode(file, context.sdk.release));
    }),
    ...bundledFiles(context, disk, module.bundles).map(({ destination, source, mode }) => {
      return copy(join(own, destination), source, mode);
    }),
    ...Array.from(scripts, (script) => copy(join(own, "scripts", basename(script)), script, PROGRAM_MODE)),
  ];
}

/** Unlike a component's, they start in the work folder itself. */
function planCommands(context: PlanContext, module: KernelModule, needs: readonly Step[]): Step {
  const makeBuildDir = chore(needs, () => mkdirSync(module.buildDir, { recursive: true }));
  const owner = { name: module.name, dir: dirname(module.file), buildDir: context.settings.workDir };
  return planExternalBuild(context, owner, module.externalBuild, [makeBuildDir]);
}

function requiredBy({ model: { root } }: PlanContext, module: KernelModule): KernelModule[] {
  const names = [module, ...module.objects].flatMap(({ requires }) => requires.map(({ name }) => name));
  const all = root?.kind === "system" ? root.system.modules : [];
  return all.filter((other) => other !== module && names.includes(other.name));
}

function isFromSource({ objects }: KernelModule): boolean {
  return objects.some(({ preBuilt }) => preBuilt === undefined);
}

function folderOf(context: PlanContext, { name }: KernelModule): string {
  return workPath(context, "modules", name);
}

function fileOf(context: PlanContext, module: KernelModule, { name, preBuilt, span }: ModuleObject): string {
  if (preBuilt === undefined) return join(folderOf(context, module), `${name}.ko`);
  if (statOf(preBuilt)?.isFile()) return preBuilt;
  const message = `the 'externalBuild:' of module '${module.name}' did not make '${preBuilt}'`;
  const notes = [{ message: whereItIs(context, module, preBuilt) }];
  throw new Failure([error("file-not-found", message, span ?? module.span, { notes })]);
}

/** The commands run in the work folder, but a relative path in `preBuilt:` starts at the current directory. */
function whereItIs({ settings }: PlanContext, module: KernelModule, sought: string): string {
  const { workDir, cwd } = settings;
  const name = basename(sought);
  const made = [
    join(workDir, relative(cwd, sought)),
    ...[workDir, module.buildDir, dirname(module.file)].map((folder) => join(folder, name)),
  ].find((path) => statOf(path)?.isFile());
  const found = made ? `it was sought in '${dirname(sought)}', but is in '${dirname(made)}'` : "";
  const wayOut = `have the commands write $BUILDDIR/${name}, and name that in 'preBuilt:'`;
  return `${found || `the commands ran in '${workDir}'`}; ${wayOut}`;
}
