import { basename } from "node:path";
import { libraryFileOf } from "../../model/runtime.ts";
import type { Component, Executable } from "../../model/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import {
  INCLUDE_STAND_IN,
  initDeclarations,
  instanceNameVariable,
  logFunction,
  logVariables,
  queueInit,
  registerForLogging,
} from "./startup.ts";
import { fileText, functionDefinition, identifier, stringLiteral } from "./text.ts";

const LOAD_LIBRARY = functionDefinition("static void mk_Load(const char* library)", [
  "if (!dlopen(library, RTLD_LAZY | RTLD_GLOBAL))",
  "{",
  '    fprintf(stderr, "cannot load %s: %s\\n", library, dlerror());',
  "    exit(EXIT_FAILURE);",
  "}",
]);

const INSTALL_SIGNAL_HANDLERS = ["le_sig_InstallShowStackHandler();", "le_sig_InstallDefaultTermHandler();"];

/** What the executable's own sources are called, as if they were a component. */
export function executableComponentName({ name }: Pick<Executable, "name">): string {
  return `${identifier(name)}_exe`;
}

/** `main`, which names the interfaces and then loads each component. */
export function executableUnit(executable: Executable, release: Release): string {
  const name = executableComponentName(executable);
  const hasSources = executable.sources.length > 0;
  // A linker that drops unused libraries would otherwise leave them out, since main refers to none.
  const libraries = executable.components.flatMap(librariesOf);
  const instanceNames = executable.endpoints.flatMap(({ built, name: instance }) => {
    if (!built) return [];
    const variable = instanceNameVariable(built.component.name, identifier(built.use.name));
    return [`LE_SHARED const char* ${variable} = ${stringLiteral(instance)};`];
  });
  return fileText([
    ["#include <dlfcn.h>", "#include <stdio.h>", "#include <stdlib.h>", INCLUDE_STAND_IN].join("\n"),
    appName(executable),
    instanceNames.join("\n"),
    logVariables(name),
    ...(hasSources ? initDeclarations(name, release) : []),
    libraries.length > 0 ? LOAD_LIBRARY : "",
    functionDefinition("int main(int argc, char** argv)", [
      `${isAtLeast(release, "17.08") ? "le_" : ""}arg_SetArgs((size_t)argc, (void*)argv);`,
      "setvbuf(stdout, NULL, _IOLBF, 0);",
      registerForLogging(name, release),
      "#ifndef NO_LOG_CONTROL",
      `${logFunction("ConnectToControlDaemon", release)}();`,
      "#endif",
      ...libraries.map((library) => `mk_Load(${stringLiteral(library)});`),
      ...(hasSources ? queueInit(name, release) : []),
      ...(isAtLeast(release, "17.06") ? INSTALL_SIGNAL_HANDLERS : []),
      "le_event_RunLoop();",
    ]),
  ]);
}

/** A device keeps one folder for an md5 and labels it for one app, so apps that are otherwise alike must differ. */
function appName({ app }: Executable): string {
  return app === undefined ? "" : `LE_SHARED const char mk_AppName[] = ${stringLiteral(app)};`;
}

function librariesOf({ name, sources, bundles }: Component): string[] {
  const bundled = bundles.files
    .map(({ destination }) => basename(destination))
    .filter((file) => file.endsWith(".so"));
  return sources.length > 0 ? [...bundled, libraryFileOf(name)] : bundled;
}
