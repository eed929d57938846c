import { basename, dirname, posix } from "node:path";
import { isSanitizerLibrary } from "../../elf/queries.ts";
import { installedFolder, isSandboxed, libraryFileOf, programsRun } from "../../model/runtime.ts";
import type { App } from "../../model/types.ts";
import type { Diagnostic } from "../../text/diagnostic.ts";
import { isInEverySandbox, LoaderPath } from "../loader.ts";
import type { LinkedContext, ShippedFile } from "./context.ts";
import { comesWithDevice } from "./device-libraries.ts";
import { describeMissing, type Loaded } from "./unbundled-advice.ts";

export interface StagedApp {
  readonly app: App;
  /** What it ships, built or bundled. */
  readonly copies: readonly ShippedFile[];
  /** Where the linker sought its libraries. */
  readonly searchPath: readonly string[];
}

/** The libraries that an app's programs need, directly or through others, and that their loader will not find. */
export function unbundledLibraries(context: LinkedContext, staged: StagedApp): Diagnostic[] {
  const { app, copies } = staged;
  const shipped = copies.map(({ path, source }) => {
    return { name: basename(path), source, path: path.slice(path.indexOf("/")) };
  });
  const started = programNames(context, app);
  const missing = shipped
    .filter(({ name }) => started.has(name))
    .flatMap((program) => missingFrom(program, shipped, staged, context));
  const onceEach = new Map(missing.toReversed().map((library) => [library.name, library]));
  return Array.from(onceEach.values(), (library) => describeMissing(library, shipped, app, context));
}

function programNames({ model: { root } }: LinkedContext, app: App): Set<string> {
  const commands =
    root?.kind === "system" ? root.system.commands.filter((each) => each.app === app.name) : [];
  return new Set([
    ...app.executables.map(({ name }) => name),
    ...programsRun(app),
    ...commands.map(({ path }) => basename(path.value)),
  ]);
}

/** It goes on through a missing library, so that mending one does not bring up the next. */
function missingFrom(
  program: Loaded,
  shipped: readonly Loaded[],
  { app, searchPath }: StagedApp,
  context: LinkedContext,
): Loaded[] {
  const loader = new LoaderPath(app, program.name);
  const atStart = [program, ...componentsOf(program, shipped, app)];
  const loaded = new Map(atStart.map((file) => [file.name, file]));
  const missing: Loaded[] = [];
  for (const neededBy of loaded.values()) {
    if (neededBy.source === undefined) continue;
    context.dependOn(neededBy.source);
    const runPath = runPathOf(neededBy, app, context);
    for (const name of context.linkageAt(neededBy.source)?.needed ?? []) {
      if (loaded.has(name) || isInEverySandbox(name, context.sdk.release, context.toolchain.target)) continue;
      // The virtual device, where such a build runs, brings them itself.
      if (context.sdk.kind === "built-in" && isSanitizerLibrary(name)) continue;
      const own = shipped.find(({ path = "" }) => {
        if (name.includes("/")) return path === posix.resolve("/", name);
        return basename(path) === name && loader.searches(dirname(path), runPath);
      });
      const folders = [...searchPath, ...context.systemFolders(app)];
      const source = own?.source ?? context.findLibrary(name, folders);
      const library = { ...own, name, source, neededBy };
      const isThere = own !== undefined || loader.mayBeRequired((file) => file === basename(name), runPath);
      const isShippedElsewhere = shipped.some((each) => each.name === name);
      // Outside a sandbox, what this machine lacks may yet be on the device.
      const isOnDevice = source === undefined ? !isShippedElsewhere : comesWithDevice(context, app, source);
      const isSystems = !own && !isSandboxed(app) && isOnDevice;
      loaded.set(name, isSystems ? { name } : library);
      if (!isThere && !isSystems) missing.push(library);
    }
  }
  return missing;
}

/** A program that was built here opens these by itself, so it need not name them to the loader. */
function componentsOf(program: Loaded, shipped: readonly Loaded[], app: App): Loaded[] {
  const components = app.executables.find(({ name }) => `/bin/${name}` === program.path)?.components ?? [];
  const paths = new Set(components.map(({ name }) => `/lib/${libraryFileOf(name)}`));
  return shipped.filter(({ path = "" }) => paths.has(path)).map((file) => ({ ...file, neededBy: program }));
}

/** Its own and, as the older kind of run path is inherited, those of the files that led to it. */
function runPathOf(file: Loaded | undefined, app: App, context: LinkedContext): string[] {
  if (file?.source === undefined) return [];
  const origin = (isSandboxed(app) ? "" : installedFolder(app)) + dirname(file.path ?? "/lib/");
  const own = context.runPathAt(file.source);
  const folders = own.map((folder) =>
    posix.normalize(folder.replace(/\$ORIGIN\b|\$\{ORIGIN\}/g, () => origin)),
  );
  return [...folders, ...runPathOf(file.neededBy, app, context)];
}
