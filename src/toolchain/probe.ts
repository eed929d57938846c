import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { isAbsolute, join } from "node:path";
import { execa } from "execa";
import { type Diagnostic, error, warning } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { ASKED_OF_COMPILER, type Surroundings } from "./find.ts";
import { spellingsOf } from "./settings.ts";
import type { Toolchain } from "./types.ts";

const PROGRAM = '#include <stdio.h>\nint main(void) { return puts("") < 0; }\n';
const TIMEOUT_MS = 60_000;
const MOST_LINES_SHOWN = 3;

interface Answer {
  readonly failed: boolean;
  readonly stdout: string;
  readonly complaints: readonly string[];
}

/** Links a small program, which a build would take much longer to fail at. The compiler is known to exist. */
export async function probeCompiler(toolchain: Toolchain, surroundings: Surroundings): Promise<Diagnostic[]> {
  const folder = mkdtempSync(join(tmpdir(), "mk-probe-"));
  const compile = (source: string, ...flags: string[]): Promise<Answer> => {
    return askCompiler(
      toolchain,
      surroundings,
      [...flags, "-x", "c", "-", "-o", join(folder, "probe")],
      source,
    );
  };
  try {
    const linked = await compile(PROGRAM);
    if (!linked.failed) return await foreignLibraryWarnings(toolchain, surroundings);
    // This needs neither headers nor libraries, so it tells a bad compiler from a bad sysroot.
    const compiled = await compile("int unused;\n", "-c");
    return [compiled.failed ? brokenCompiler(toolchain, compiled) : unusableSysroot(toolchain, linked)];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Such as `arm-poky-linux-gnueabi`. */
export async function machineOf(
  toolchain: Toolchain,
  surroundings: Surroundings,
): Promise<string | undefined> {
  const { stdout } = await askCompiler(toolchain, surroundings, ["-dumpmachine"]);
  return /^[\w.]+(-[\w.]+)+$/.test(stdout) ? stdout : undefined;
}

async function askCompiler(
  { tools: { CC }, sysroot }: Toolchain,
  { cwd, variables }: Surroundings,
  flags: readonly string[],
  input = "",
): Promise<Answer> {
  const args = [...CC.command.slice(1), ...(sysroot ? [`--sysroot=${sysroot}`] : []), ...flags];
  const options = {
    cwd,
    env: variables,
    extendEnv: false,
    input,
    timeout: TIMEOUT_MS,
    reject: false,
  } as const;
  const { failed, stdout = "", stderr, shortMessage = "" } = await execa(CC.path ?? "", args, options);
  const lines = (stderr || shortMessage).split("\n").filter((line) => /^\S/.test(line));
  return { failed, stdout, complaints: lines.slice(0, MOST_LINES_SHOWN) };
}

function brokenCompiler({ target, tools: { CC } }: Toolchain, { complaints }: Answer): Diagnostic {
  const origin = CC.chosenBy.length > 0 ? ` (chosen by ${CC.chosenBy.join(" and ")})` : "";
  const notes = [
    ...complaints,
    `set ${spellingsOf("CC", target)[0]} to a compiler that runs on this machine`,
  ];
  return error("missing-compiler", `the compiler '${CC.path}'${origin} does not work`, undefined, {
    notes: notes.map((message) => ({ message })),
  });
}

function unusableSysroot(toolchain: Toolchain, { complaints }: Answer): Diagnostic {
  const { target, sysroot, sysrootChosenBy } = toolchain;
  const variable = sysrootVariable(toolchain) ?? spellingsOf("SYSROOT", target)[0];
  const message = sysroot
    ? `the sysroot '${sysroot}' (chosen by ${sysrootChosenBy}) cannot link a program`
    : `the compiler cannot link a program, and ${variable} is not set`;
  const notes = [
    ...complaints,
    `set ${variable} to the folder with the target's usr/include and usr/lib`,
    `if the compiler needs flags such as -mfloat-abi=hard for it, add them to ${spellingsOf("CC", target)[0]}`,
  ];
  return error("missing-sysroot", message, undefined, { notes: notes.map((note) => ({ message: note })) });
}

/** A distribution's cross compiler links even with an empty sysroot, since it prefers its own libraries. */
async function foreignLibraryWarnings(
  toolchain: Toolchain,
  surroundings: Surroundings,
): Promise<Diagnostic[]> {
  const variable = sysrootVariable(toolchain);
  if (variable === undefined || toolchain.sysroot === undefined) return [];
  const { files } = surroundings;
  const { stdout } = await askCompiler(toolchain, surroundings, ["-print-file-name=libc.so"]);
  if (!isAbsolute(stdout)) return [];
  const library = files.realPath(stdout);
  if (isWithin(files.realPath(toolchain.sysroot), library)) return [];
  const message = `the compiler takes its C library from '${library}', and not from the sysroot in ${variable}`;
  const notes = [{ message: "programs may then need a newer C library than the device has" }];
  return [warning("missing-sysroot", message, undefined, { notes })];
}

function sysrootVariable({ sysrootChosenBy }: Toolchain): string | undefined {
  return sysrootChosenBy === ASKED_OF_COMPILER ? undefined : sysrootChosenBy;
}
