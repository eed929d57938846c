import { basename, dirname, isAbsolute } from "node:path";
import { sysrootLibraryFolders } from "../check/libraries.ts";
import type { LinkedContext } from "../check/linked/context.ts";
import { type Linkage, linkageOf } from "../elf/queries.ts";
import { runPathIn } from "../elf/run-path.ts";
import type { Disk } from "../execute/disk.ts";
import { planCompiler } from "./c/compiler.ts";
import { planComponent } from "./component.ts";
import { oncePerBuild, type PlanContext } from "./context.ts";

const linkageAt: (context: PlanContext, path: string) => Linkage | undefined = oncePerBuild((_, path) =>
  linkageOf(path),
);

const runPathAt: (context: PlanContext, path: string) => readonly string[] = oncePerBuild((_, path) =>
  runPathIn(path),
);

/** Answers the questions of `check/linked`. Use it only from a step that follows linking. */
export function linkedContext(context: PlanContext, disk: Disk): LinkedContext {
  const { model, sdk, toolchain, files, settings } = context;
  return {
    model,
    sdk,
    toolchain,
    files,
    cwd: settings.cwd,
    dependOn: (path) => void disk.observe(path),
    linkageAt: (path) => linkageAt(context, path),
    runPathAt: (path) => runPathAt(context, path),
    findLibrary(name, searchPath): string | undefined {
      const folders = isAbsolute(name) ? [dirname(name)] : searchPath;
      return disk.lookUp({ folders, names: [basename(name)] }).find((path) => linkageAt(context, path));
    },
    libraryOf: (component) => planComponent(context, component).library,
    systemFolders(app): readonly string[] {
      // With nothing to compile, the compiler is never asked.
      if (app.executables.length === 0) return sysrootLibraryFolders(model, files);
      return planCompiler(context, "c").facts().libraryDirs;
    },
  };
}
