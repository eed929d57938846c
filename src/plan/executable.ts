import { join } from "node:path";
import { placeContent } from "../execute/place.ts";
import { executableComponentName, executableUnit } from "../generate/c/executable.ts";
import { componentDefines } from "../generate/c/startup.ts";
import type { Executable } from "../model/types.ts";
import { isAtLeast } from "../toolchain/release.ts";
import { planArchiveRequests } from "./archives.ts";
import { parseFlags } from "./c/arguments.ts";
import { userFlags } from "./c/flags.ts";
import type { Linked } from "./c/link.ts";
import { generator } from "./chore.ts";
import { codePlannerOf } from "./code-planner.ts";
import { externalLibraryFolders, linkFlagsOf, planComponent } from "./component.ts";
import { asOneGroup } from "./component-link-flags.ts";
import type { PlanContext } from "./context.ts";
import { checkDirectLayouts } from "./layout.ts";
import { libraryFlags, runPathFlags } from "./libraries.ts";
import { planSdkLibrary } from "./sdk.ts";
import { planGeneratedUnit, planSources } from "./sources.ts";

export interface ExecutableOptions {
  /** Where its generated source and its objects go, below `src` and `obj`. */
  readonly folder: string;
  readonly title: string;
  /** Named on mkexe's command line. */
  readonly libraries?: readonly string[];
}

export function planExecutable(
  context: PlanContext,
  executable: Executable,
  options: ExecutableOptions,
): Linked {
  const { sdk, settings } = context;
  const { name, sources } = executable;
  const { folder, title } = options;
  const components = executable.components.toReversed().map((component) => planComponent(context, component));
  const externalBuilds = components.flatMap((component) => component.externalBuilds);
  checkDirectLayouts(context, executable.components);

  const main = join(folder, "src", name, "_main.c");
  const objectDir = join(folder, "obj", name);
  const generate = generator(context, (disk) =>
    placeContent(disk, main, executableUnit(executable, sdk.release)),
  );
  const owner = { name, dir: settings.topDir };
  const logName = executableComponentName(executable);
  const ownFlags = componentDefines(logName, sdk.release);
  const beside = { ownFlags, needs: externalBuilds };
  const objects = [
    ...planGeneratedUnit(context, { name: title, logName, path: main, objectDir, generate, beside }),
    ...planSources(context, { logName, owner, sources, objectDir, ...beside }),
  ];

  const libraries = components.flatMap(({ library }) => library ?? []);
  const archives = executable.components
    .flatMap((component) => component.libraries)
    .filter((it) => it.isStatic);
  if (archives.length > 0) objects.push(planArchiveRequests(join(objectDir, "requests.ld"), libraries));
  const dependencies = asOneGroup([
    parseFlags([...new Set(archives.flatMap(({ flags }) => flags))], settings.cwd),
    ...components.flatMap(({ component, library }) => {
      return [libraryFlags(library ? [library] : []).names, linkFlagsOf(context, component)];
    }),
  ]);
  const sdkLibrary = planSdkLibrary(context);
  return codePlannerOf(context).linkProgram({
    title,
    output: join(objectDir, "bin", name),
    language: sources.some(({ language }) => language === "cxx") ? "cxx" : "c",
    objects,
    libraries: [...libraries, sdkLibrary],
    needs: externalBuilds,
    flags: [
      ...(settings.pie && isAtLeast(sdk.release, "18.01") ? ["-fPIE", "-pie"] : []),
      "-rdynamic",
      ...runPathFlags(context, "program"),
      ...libraryFlags(libraries).folders,
      ...externalLibraryFolders(components),
      ...dependencies,
      ...sdkLibrary.flags,
      ...userFlags(context, "link"),
      ...parseFlags(options.libraries ?? [], settings.cwd),
    ],
  });
}
