import { resolve } from "node:path";
import { checkModel } from "../check/rules.ts";
import { isBeyondRepair } from "../check/stock-files.ts";
import { withStandIns } from "../check/stood-in.ts";
import { loadModel } from "../model/load.ts";
import type { ModelOptions } from "../model/reader.ts";
import type { Model } from "../model/types.ts";
import { type Diagnostic, error, Failure, hasErrors, inReadingOrder, warning } from "../text/diagnostic.ts";
import { borrows } from "../toolchain/borrowed.ts";
import { type Environment, findEnvironment } from "../toolchain/environment.ts";
import { toolchainProblems } from "../toolchain/problems.ts";
import { sdkProblems } from "../toolchain/sdk.ts";
import { isOn } from "../toolchain/settings.ts";
import type { Project, ProjectOptions } from "./types.ts";
import { withoutSwitchedOff } from "./unbuilt-sdk.ts";
import { workDirOf } from "./work-dir.ts";

/** The stages that a build, `mk check` and the editor share: toolchain, syntax, model and rules. */
export async function loadProject(options: ProjectOptions): Promise<Project> {
  const project = await loadAsGiven(options);
  if (options.purpose !== "build" || !borrows(project.sdk) || !hasErrors(project.diagnostics)) return project;
  const { withAssumptions } = await import("./advice/assume.ts");
  return withAssumptions(project, options, loadAsGiven);
}

async function loadAsGiven(options: ProjectOptions): Promise<Project> {
  const ofProjectFile = options.projectFile?.problems ?? [];
  if (options.purpose === "build" && hasErrors(ofProjectFile)) throw new Failure(ofProjectFile);
  const environment = environmentOf(options);
  const { sdk, toolchain } = environment;
  const modelOptions = modelOptionsOf(options, environment);
  const unusable = options.purpose === "build" ? sdkProblems(sdk, options) : [];
  // Against the wrong SDK, most of what the definitions name would seem to be missing.
  if (unusable.length > 0) throw new Failure(unusable);

  let loaded = loadModel(options.subject, modelOptions);
  if (loaded.model.archives.length > 0) {
    const { unpackBinaryApps } = await import("./binary-apps.ts");
    const unpacked = await unpackBinaryApps(loaded.model.archives, options);
    loaded = loadModel(options.subject, { ...modelOptions, unpacked });
  }
  const { model } = loaded;
  const all = inReadingOrder([
    ...ofProjectFile,
    ...loaded.diagnostics,
    ...checkModel(model, { files: options.files, sdk, purpose: options.purpose }),
    ...refuseRpcEncoding(environment, options),
    ...(options.purpose === "build" ? toolchainProblems(toolchain, compilersFor(model), options) : []),
  ]);
  const { subject, cwd, files } = options;
  const path = subject.kind === "executable" ? cwd : resolve(cwd, subject.path);
  const mendable = all.filter((diagnostic) => !isBeyondRepair(diagnostic, path, sdk.root, files));
  let diagnostics = withoutSwitchedOff(mendable, model, sdk, options.files);
  if (options.standIns) diagnostics = withStandIns(diagnostics, model);
  // Advice searches the repository, which a build that succeeds should not come to depend on.
  if (diagnostics.some(wantsAdvice) && (options.purpose === "check" || hasErrors(diagnostics))) {
    const { Scene, withAdvice } = await import("./advice/advise.ts");
    diagnostics = withAdvice(diagnostics, new Scene(model, sdk, options));
  }
  return { model, toolchain, sdk, workDir: modelOptions.workDir, diagnostics };
}

function wantsAdvice({ search, cause, code }: Diagnostic): boolean {
  return search !== undefined || cause !== undefined || code === "invalid-path" || code === "empty-entry";
}

/** Checking a project, or opening it in an editor, must not run a program that its project file names. */
export function environmentOf(options: ProjectOptions): Environment {
  const added = options.projectFile?.variablesAdded ?? [];
  if (options.purpose === "build" || added.length === 0) return findEnvironment(options);
  const own = Object.entries(options.variables).filter(([name]) => !added.includes(name));
  return findEnvironment({ ...options, trustedVariables: Object.fromEntries(own) });
}

function modelOptionsOf(options: ProjectOptions, { sdk, variables }: Environment): ModelOptions {
  const absolute = (path: string): string => resolve(options.cwd, path);
  return {
    ...options,
    sdk,
    variables: options.partOf?.variables ?? variables,
    searchPaths: options.partOf?.searchPaths,
    workDir: workDirOf(options),
    libraryDir: options.libraryDir && absolute(options.libraryDir),
    interfaceSearch: options.interfaceSearch?.map(absolute) ?? [],
    sourceSearch: options.sourceSearch?.map(absolute) ?? [],
  };
}

function compilersFor({ components, root }: Model): ("CC" | "CXX")[] {
  const loose = root?.kind === "executable" ? root.executable.sources : [];
  const sources = [...components.flatMap((component) => component.sources), ...loose];
  return sources.some((source) => source.language === "cxx") ? ["CC", "CXX"] : ["CC"];
}

function refuseRpcEncoding({ variables }: Environment, { purpose }: ProjectOptions): Diagnostic[] {
  if (!isOn(variables.LE_CONFIG_RPC)) return [];
  const message = "mktools does not generate RPC's CBOR encoding, which LE_CONFIG_RPC asks for";
  const notes = [{ message: "build Legato without LE_CONFIG_RPC, or use its own tools for this system" }];
  return [(purpose === "build" ? error : warning)("not-supported", message, undefined, { notes })];
}
