import { basename, join } from "node:path";
import { HOST_TARGET, isOn } from "../../toolchain/settings.ts";
import { oncePerBuild, type PlanContext } from "../context.ts";
import { type Argument, folderArgument, parseFlags } from "./arguments.ts";
import type { Language } from "./compiler.ts";

/** The flags of the command line and of the system. */
export const userFlags: (context: PlanContext, kind: Language | "link") => readonly Argument[] = oncePerBuild(
  ({ settings }, kind) => parseFlags(settings.flags[kind], settings.cwd),
);

export function includePath(folders: readonly string[]): Argument[] {
  return [...new Set(folders)].map((folder) => folderArgument("-I", folder));
}

/** What every source of every component is compiled with. */
export const commonFlags: (context: PlanContext, language: Language) => readonly Argument[] = oncePerBuild(
  (context, language) => [
    ...baseFlags(context),
    ...borrowingFlags(context, language),
    ...userFlags(context, language),
    ...includePath(projectIncludeDirs(context)),
  ],
);

/** Code for a module's old, 32-bit compiler draws warnings from this machine's that it does not draw there. */
function borrowingFlags({ sdk }: PlanContext, language: Language): string[] {
  if (sdk.kind !== "built-in" || !sdk.borrowed) return [];
  const macros = sdk.borrowed.hasBareChecks ? ["-DMK_BARE_CHECKS"] : [];
  const errors = language === "c" ? ["-Werror=implicit-function-declaration"] : [];
  return ["-Wno-error", ...errors, ...macros];
}

export function projectIncludeDirs({ settings, model, sdk }: PlanContext): string[] {
  const { LE_CONFIG_CUSTOM_FA, LE_CONFIG_CUSTOM_FA_PATH = "" } = model.variables;
  const adaptor = isOn(LE_CONFIG_CUSTOM_FA) ? [join(sdk.root, LE_CONFIG_CUSTOM_FA_PATH, "include")] : [];
  return [settings.workDir, ...model.interfaceDirs, ...adaptor];
}

/** Whether each source is given its place among all those of the build. */
export function numbersFiles({ model }: PlanContext): boolean {
  return isOn(model.variables.LE_CONFIG_FILEID);
}

/** Short stand-ins for file names, which some configurations of Legato put in their logs. */
export function fileMarks(context: PlanContext, source: string): string[] {
  const { LE_CONFIG_FILEID_RESERVED, LE_CONFIG_FILETAG } = context.model.variables;
  const id = (Number(LE_CONFIG_FILEID_RESERVED) || 0) + context.compileCommands.length;
  const tagLength = Number(LE_CONFIG_FILETAG);
  return [
    ...(numbersFiles(context) ? [`-D__FILEID__=${id}`] : []),
    ...(tagLength > 0 ? [`-D__FILETAG__=${JSON.stringify(basename(source).slice(-tagLength))}`] : []),
  ];
}

export function baseFlags({ toolchain, settings }: PlanContext): string[] {
  return [
    ...["-Wall", "-Werror", "-fvisibility=hidden", "-DMK_TOOLS_BUILD"],
    ...(toolchain.target === HOST_TARGET ? [] : ["-DLEGATO_EMBEDDED"]),
    ...(settings.debugDir === undefined ? [] : ["-g"]),
    "-fPIC",
  ];
}
