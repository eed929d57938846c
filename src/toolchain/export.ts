// The toolchain, for building a third-party library outside mktools.

import { join as joinWords, quote } from "shlex";
import type { Variables } from "../host/variables.ts";
import type { Surroundings } from "./find.ts";
import { pkgConfigVariables } from "./pkg-config.ts";
import { HOST_TARGET } from "./settings.ts";
import { TOOL_NAMES, type Toolchain, type ToolName } from "./types.ts";

const CMAKE_TOOLS: Readonly<Partial<Record<ToolName, string>>> = {
  LD: "CMAKE_LINKER",
  AR: "CMAKE_AR",
  STRIP: "CMAKE_STRIP",
  OBJCOPY: "CMAKE_OBJCOPY",
  READELF: "CMAKE_READELF",
};

/** For `eval`. Flags that are set already are kept. `machine` is what the compiler builds for. */
export function asShell(
  toolchain: Toolchain,
  machine: string | undefined,
  { variables, files }: Surroundings,
): string {
  const settings: Record<string, string | undefined> = {};
  for (const name of TOOL_NAMES) {
    const { path, command } = toolchain.tools[name];
    const launcher = name === "CC" || name === "CXX" ? toolchain.launcher : [];
    if (path) settings[name] = joinWords([...launcher, path, ...command.slice(1)]);
  }
  if (toolchain.sysroot) {
    const flag = quote(`--sysroot=${toolchain.sysroot}`);
    for (const name of ["CPPFLAGS", "CFLAGS", "CXXFLAGS", "LDFLAGS"]) {
      const own = variables[name] ?? "";
      settings[name] = own.startsWith(flag) ? own : `${flag} ${own}`.trim();
    }
  }
  if (toolchain.target !== HOST_TARGET) {
    settings.CROSS_COMPILE = /^(.*-)gcc$/.exec(toolchain.tools.CC.path ?? "")?.[1];
    settings.CONFIGURE_FLAGS = machine && `--host=${machine}`;
  }
  const all = { ...settings, ...pkgConfigVariables(toolchain, variables, files) };
  return lines(presentIn(all).map(([name, value]) => `export ${name}=${quote(value)}`));
}

/** A file for `CMAKE_TOOLCHAIN_FILE`. */
export function asCmake(
  toolchain: Toolchain,
  machine: string | undefined,
  { variables, files }: Surroundings,
): string {
  const { target, tools, launcher, sysroot } = toolchain;
  const set = (name: string, ...values: string[]): string =>
    `set(${name} ${values.map(cmakeText).join(" ")})`;
  const commands: string[] = [];
  if (target !== HOST_TARGET) {
    commands.push(set("CMAKE_SYSTEM_NAME", "Linux"));
    if (machine) commands.push(set("CMAKE_SYSTEM_PROCESSOR", machine.split("-")[0] ?? machine));
  }
  for (const [language, { path, command }] of Object.entries({ C: tools.CC, CXX: tools.CXX })) {
    if (!path) continue;
    commands.push(set(`CMAKE_${language}_COMPILER`, path));
    if (command.length > 1) commands.push(set(`CMAKE_${language}_FLAGS_INIT`, joinWords(command.slice(1))));
    if (launcher.length > 0) commands.push(set(`CMAKE_${language}_COMPILER_LAUNCHER`, ...launcher));
  }
  for (const name of TOOL_NAMES) {
    const [variable, { path }] = [CMAKE_TOOLS[name], tools[name]];
    if (variable && path) commands.push(`set(${variable} ${cmakeText(path)} CACHE FILEPATH "")`);
  }
  if (sysroot && sysroot !== "/") {
    commands.push(set("CMAKE_SYSROOT", sysroot), set("CMAKE_FIND_ROOT_PATH_MODE_PROGRAM", "NEVER"));
    for (const kind of ["LIBRARY", "INCLUDE", "PACKAGE"])
      commands.push(set(`CMAKE_FIND_ROOT_PATH_MODE_${kind}`, "ONLY"));
  }
  const pkgConfig = presentIn(pkgConfigVariables(toolchain, variables, files));
  return lines([...commands, ...pkgConfig.map(([name, value]) => set(`ENV{${name}}`, value))]);
}

function cmakeText(text: string): string {
  return `"${text.replace(/["\\$]/g, "\\$&")}"`;
}

function presentIn(variables: Variables): [string, string][] {
  return Object.entries(variables).filter((entry): entry is [string, string] => entry[1] !== undefined);
}

function lines(texts: readonly string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}
