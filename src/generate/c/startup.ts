import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { functionDefinition, include } from "./text.ts";

// How a component, or an executable's own sources, join the process. The names changed in 19.07.

export const INCLUDE_STAND_IN: string = include("mk_legato.h");

/** For the sources that users write. */
export function componentDefines(name: string, release: Release): string[] {
  const initDefines = initMacros(release).map(
    (macro) => `-D${macro}=LE_CI_LINKAGE LE_SHARED void _${name}_${macro}()`,
  );
  return [
    `-DLE_COMPONENT_NAME=${name}`,
    `-DLE_LOG_SESSION=${name}_LogSession`,
    `-DLE_LOG_LEVEL_FILTER_PTR=${name}_LogLevelFilterPtr`,
    ...(hasPublicStartup(release) ? [] : initDefines),
    // Older headers define the two log variables in each file, which gcc 10 and later merge only if asked to.
    ...(isAtLeast(release, "19.04") ? [] : ["-fcommon"]),
  ];
}

export function logVariables(name: string): string {
  return `LE_SHARED le_log_SessionRef_t ${name}_LogSession;\nLE_SHARED le_log_Level_t* ${name}_LogLevelFilterPtr;`;
}

export function logFunction(name: string, release: Release): string {
  return `${hasPublicStartup(release) ? "le_" : ""}log_${name}`;
}

export function registerForLogging(name: string, release: Release): string {
  return `${name}_LogSession = ${logFunction("RegComponent", release)}("${name}", &${name}_LogLevelFilterPtr);`;
}

/** COMPONENT_INIT_ONCE may be left out, so it has an empty default. */
export function initDeclarations(name: string, release: Release): string[] {
  const parameters = hasPublicStartup(release) ? ["first", "second"] : [];
  const list = parameters.map((parameter) => `void* ${parameter}`).join(", ") || "void";
  const macros = initMacros(release);
  const body = parameters.map((parameter) => `(void)${parameter};`);
  return [
    macros.map((macro) => `LE_SHARED void _${name}_${macro}(${list});`).join("\n"),
    ...macros
      .slice(0, -1)
      .map((macro) => functionDefinition(`__attribute__((weak)) void _${name}_${macro}(${list})`, body)),
  ];
}

export function queueInit(name: string, release: Release): string[] {
  return initMacros(release).map((macro) =>
    hasPublicStartup(release)
      ? `le_event_QueueFunction(_${name}_${macro}, NULL, NULL);`
      : `event_QueueComponentInit(_${name}_${macro});`,
  );
}

/** The executable defines it, since each may give the same component's interface another name. */
export function instanceNameVariable(component: string, prefix: string): string {
  return `_${component}_${prefix}_ServiceInstanceName`;
}

/** In the order in which they run. */
function initMacros(release: Release): string[] {
  return isAtLeast(release, "19.04") ? ["COMPONENT_INIT_ONCE", "COMPONENT_INIT"] : ["COMPONENT_INIT"];
}

function hasPublicStartup(release: Release): boolean {
  return isAtLeast(release, "19.07");
}
