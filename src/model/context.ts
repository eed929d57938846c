import { packagePath } from "../host/locations.ts";
import { entriesOf, type Section } from "../syntax/definition/tree.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { servedVersionOf } from "../toolchain/borrowed.ts";
import { ApiLoader } from "./api/load.ts";
import type { Registry } from "./once.ts";
import { folderFromCwd } from "./paths.ts";
import type { Reader } from "./reader.ts";
import type { Component, KernelModule, SearchPaths } from "./types.ts";

export interface AbsentFile {
  readonly path: string;
  /** The folder of the component that bundles it. */
  readonly bundlerDir: string;
  readonly problem: Diagnostic;
}

/** What is shared by all files of a run, once the outermost has said where to look for the others. */
export interface Context {
  readonly reader: Reader;
  readonly search: SearchPaths;
  readonly apis: ApiLoader;
  readonly components: Registry<Component>;
  readonly modules: Registry<KernelModule>;
  /** Components that an error may have robbed of sources, interfaces or sub-components. */
  readonly incomplete: Set<Component>;
  /** Files that components bundle but that do not exist. An external build may yet make them. */
  readonly absentFiles: AbsentFile[];
  readonly archives: string[];
  /** `kernelModule:` blocks without a name are numbered across all files. */
  unnamedModules: number;
}

/** `top` is the folder of the file on the command line; `system` holds the sections of an .sdef. */
export function createContext(reader: Reader, top: string, system?: readonly Section[]): Context {
  const search = reader.options.searchPaths ?? searchPathsOf(reader, top, system);
  const { files, sdk } = reader.options;
  return {
    reader,
    search,
    apis: new ApiLoader(files, sdk.release, search.interfaces, (path) => servedVersionOf(path, sdk, files)),
    components: { done: new Map(), open: [] },
    modules: { done: new Map(), open: [] },
    incomplete: new Set(),
    absentFiles: [],
    archives: [],
    unnamedModules: 0,
  };
}

function searchPathsOf(reader: Reader, top: string, system: readonly Section[] | undefined): SearchPaths {
  const { sdk, interfaceSearch, sourceSearch, projectFile } = reader.options;
  const listed = (name: string): string[] => {
    return entriesOf(system ?? [], name, "paths").flatMap(({ path }) => folderFromCwd(path, reader) ?? []);
  };
  const sources = [...sourceSearch, top];
  const { interfaceSearch: lastInterfaces = [], sourceSearch: lastSources = [] } = projectFile ?? {};
  const late =
    system || lastInterfaces.length > 0
      ? [top, ...listed("interfaceSearch"), ...lastInterfaces, ...sdk.lateInterfaceDirs]
      : [...sdk.lateInterfaceDirs, top];
  const { interfaceDirs = [], componentDirs = [] } = (sdk.kind === "built-in" && sdk.borrowed) || {};
  const shippedApps = ["patcher", "hcuapply"].map((folder) => packagePath("runtime", folder));
  return {
    sources: [...sources, ...lastSources],
    interfaces: [...new Set([...sdk.interfaceDirs, ...interfaceSearch, ...late, ...interfaceDirs])],
    apps: [...sources, ...listed("appSearch"), ...lastSources, ...shippedApps],
    components: [...sources, ...listed("componentSearch"), ...lastSources, ...componentDirs],
    modules: [...sources, ...listed("moduleSearch"), ...lastSources],
  };
}
