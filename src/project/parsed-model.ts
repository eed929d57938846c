import { resolve } from "node:path";
import { modelAsJson } from "../generate/json/model.ts";
import { tokensByFile } from "../generate/json/tokens.ts";
import type { Span } from "../text/diagnostic.ts";
import { Source } from "../text/source.ts";
import type { Toolchain, ToolName } from "../toolchain/types.ts";
import { environmentOf } from "./load.ts";
import type { Project, ProjectOptions } from "./types.ts";

/** What the document repeats of the command line. */
export interface Invocation {
  readonly args: readonly string[];
  readonly outputDir?: string;
  readonly cflags?: readonly string[];
  readonly cxxflags?: readonly string[];
  readonly ldflags?: readonly string[];
}

/** Version 1 of the document that Legato's mkparse prints. */
export function parsedModel(project: Project, options: ProjectOptions, invocation: Invocation): object {
  const { model, sdk } = project;
  const { files } = options;
  const quote = ({ file, start, end }: Span): string => {
    const source = files.read(file);
    return source instanceof Source ? source.text.slice(start, end) : "";
  };
  const tokens = model.definitions.flatMap((definition) => {
    // An .sdef sets its own variables while it is read.
    const { variables } = definition.kind === "sdef" ? environmentOf(options) : model;
    return tokensByFile(definition, { files, release: sdk.release, variables });
  });
  return {
    version: "1",
    buildParams: buildParams(project, options.cwd, invocation),
    errors: [],
    model: modelAsJson(model, quote),
    tokenMap: Object.fromEntries(tokens),
    env: model.variables,
  };
}

function buildParams({ model, toolchain, workDir }: Project, cwd: string, invocation: Invocation): object {
  const { args, outputDir = ".", cflags = [], cxxflags = [], ldflags = [] } = invocation;
  const { interfaces, modules, apps, components, sources } = model.searchPaths;
  const system = model.root?.kind === "system" ? model.root.system.flags : undefined;
  const joined = (given: readonly string[], more: readonly string[] = []): string => {
    return [...given, ...more].map((flag) => ` ${flag}`).join("");
  };
  const flags = {
    cFlags: joined(cflags, system?.c),
    cxxFlags: joined(cxxflags, system?.cxx),
    ldFlags: joined(ldflags, system?.link),
  };
  return {
    ...{ beVerbose: false, codeGenOnly: false, isStandAloneComp: false, binPack: false, noPie: false },
    jobCount: 0,
    target: toolchain.target,
    args,
    search: {
      interfaceDirs: interfaces,
      moduleDirs: modules,
      appDirs: apps,
      componentDirs: components,
      sourceDirs: sources,
    },
    compiler: { flags, ...toolPaths(toolchain) },
    directories: { libOutputDir: "", outputDir: resolve(cwd, outputDir), workingDir: workDir, debugDir: "" },
    signing: { privKey: "", pubCert: "", signPkg: false },
  };
}

function toolPaths({ tools, launcher, directory, prefix, sysroot }: Toolchain): object {
  const command = (name: ToolName): string => tools[name].command.join(" ");
  return {
    crossToolPaths: directory ? [directory] : [],
    toolChainDir: directory ?? "",
    toolChainPrefix: prefix ?? "",
    sysrootDir: sysroot ?? "",
    compilerCachePath: launcher.join(" "),
    cCompilerPath: command("CC"),
    cxxCompilerPath: command("CXX"),
    linkerPath: command("LD"),
    archiverPath: command("AR"),
    assemblerPath: command("AS"),
    stripPath: command("STRIP"),
    objcopyPath: command("OBJCOPY"),
    readelfPath: command("READELF"),
  };
}
