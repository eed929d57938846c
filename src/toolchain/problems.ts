import { type Diagnostic, error, warning } from "../text/diagnostic.ts";
import { ASKED_OF_COMPILER, findProgram, type Surroundings } from "./find.ts";
import { HOST_TARGET, spellingsOf } from "./settings.ts";
import type { Toolchain, ToolName } from "./types.ts";

/** What Yocto's compilers answer until their SDK's environment script has been run. */
const PLACEHOLDER_SYSROOT = "/not/exist";

type Compiler = Extract<ToolName, "CC" | "CXX">;

/** What stands in the way of building with `compilers`. The first that is missing is the only error. */
export function toolchainProblems(
  toolchain: Toolchain,
  compilers: readonly Compiler[],
  surroundings: Surroundings,
): Diagnostic[] {
  const missing = compilers.find((name) => !toolchain.tools[name].path);
  if (missing) return [missingCompiler(missing, toolchain)];
  const [launcher] = toolchain.launcher;
  if (launcher !== undefined && compilers.length > 0 && !findProgram(launcher, surroundings))
    return [missingLauncher(launcher, toolchain)];
  if (lacksSysroot(toolchain, surroundings)) return [missingSysroot(toolchain)];
  const onHost = compilers.find((name) => fallsBackToHost(name, toolchain, surroundings));
  return onHost ? [hostFallback(onHost, toolchain)] : [];
}

function missingCompiler(name: Compiler, { target, tools }: Toolchain): Diagnostic {
  const { command, chosenBy } = tools[name];
  const origin =
    chosenBy.length > 0 ? `chosen by ${chosenBy.join(" and ")}` : "the default, as no variable is set";
  const tried = [name, "TOOLCHAIN_DIR", "TOOLCHAIN_PREFIX"].flatMap((setting) =>
    spellingsOf(setting, target),
  );
  const message = `cannot find the ${name === "CC" ? "C" : "C++"} compiler '${command[0] ?? ""}' for ${target} (${origin})`;
  const notes = [
    { message: `variables tried, in order: ${tried.join(", ")}` },
    { message: wayOut(name, target) },
  ];
  return error("missing-compiler", message, undefined, { notes });
}

function missingLauncher(launcher: string, { target }: Toolchain): Diagnostic {
  const notes = [{ message: `install it, or unset ${spellingsOf("CCACHE", target).join(", ")}` }];
  return error("missing-compiler", `cannot find the compiler launcher '${launcher}'`, undefined, { notes });
}

/** A compiler may name a folder that it does not need, so only a user's choice has to exist. */
function lacksSysroot({ sysroot, sysrootChosenBy }: Toolchain, { files }: Surroundings): boolean {
  if (sysroot === undefined) return false;
  return sysrootChosenBy === ASKED_OF_COMPILER
    ? sysroot === PLACEHOLDER_SYSROOT
    : files.kind(sysroot) !== "directory";
}

function missingSysroot({ target, sysroot, sysrootChosenBy }: Toolchain): Diagnostic {
  const isAsked = sysrootChosenBy === ASKED_OF_COMPILER;
  const message = isAsked
    ? `the compiler gives '${sysroot}' as its sysroot`
    : `${sysrootChosenBy} is '${sysroot}', and there is no such folder`;
  const variable = isAsked ? spellingsOf("SYSROOT", target)[0] : sysrootChosenBy;
  const notes = [{ message: `set ${variable} to the target's sysroot` }];
  return error("missing-sysroot", message, undefined, { notes });
}

function fallsBackToHost(name: Compiler, { target, tools }: Toolchain, surroundings: Surroundings): boolean {
  const { path = "", command, chosenBy } = tools[name];
  const isDeliberate = chosenBy.some((variable) => variable.endsWith(`_${name}`)) || command.length > 1;
  if (target === HOST_TARGET || isDeliberate) return false;
  const { files } = surroundings;
  return ["gcc", "g++", "cc", "c++", "clang", "clang++"].some((program) => {
    const hostPath = findProgram(program, surroundings);
    return (
      hostPath !== undefined && files.realPath(hostPath) === files.realPath(path) && sameName(path, program)
    );
  });
}

/** ccache's folder links every compiler's name to one program, so the real path alone proves nothing. */
function sameName(path: string, program: string): boolean {
  return path.endsWith(`/${program}`);
}

function hostFallback(name: Compiler, { target, tools }: Toolchain): Diagnostic {
  const { command, chosenBy } = tools[name];
  const origin = chosenBy.length > 0 ? ` (chosen by ${chosenBy.join(" and ")})` : "";
  const message = `building for ${target} with this host's own ${command[0]}${origin}: the programs will not run on a module`;
  return warning("host-compiler", message, undefined, { notes: [{ message: wayOut(name, target) }] });
}

function wayOut(name: Compiler, target: string): string {
  const [own, directory, prefix] = [name, "TOOLCHAIN_DIR", "TOOLCHAIN_PREFIX"].map((setting) => {
    return spellingsOf(setting, target)[0];
  });
  return `set ${own}, or ${directory} and ${prefix}; 'mk toolchain -t ${target}' shows what is chosen`;
}
