import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Diagnostic, warning } from "../text/diagnostic.ts";
import { findProgram, type Surroundings } from "../toolchain/find.ts";
import type { Sdk } from "../toolchain/types.ts";
import { leadsToLauncher, USE_ORIGINAL } from "./launcher.ts";

export interface FoundTool {
  readonly path: string;
  readonly owner: "mktools" | "legato" | "unknown";
  /** Whether it is a launcher that `mktools adopt` wrote. */
  readonly isAdopted: boolean;
}

/** Each is absent if there is no such program. */
export interface WhoseMksys {
  /** The first on `PATH`. */
  readonly shell?: FoundTool;
  /** `$LEGATO_ROOT/bin/mksys`, which Legato's shells and CMake macros run. */
  readonly tree?: FoundTool;
}

export function findWhoseMksys(sdk: Sdk, surroundings: Surroundings): WhoseMksys {
  const identify = (name: string): FoundTool | undefined => {
    const path = findProgram(name, surroundings);
    return path === undefined ? undefined : identifyTool(path, surroundings);
  };
  return {
    shell: identify("mksys"),
    tree: sdk.kind === "legato" ? identify(join(sdk.root, "bin/mksys")) : undefined,
  };
}

/** Rows for the table of `mk toolchain`. */
export function describeWhoseMksys({ shell, tree }: WhoseMksys, sdk: Sdk): [string, string, string][] {
  const row = (name: string, tool: FoundTool | undefined): [string, string, string] => {
    if (!tool) return [name, "(not found)", ""];
    const owner = { mktools: "mktools", legato: "Legato's own", unknown: "of unknown make" }[tool.owner];
    const adopted = tool.owner === "mktools" ? ", adopted" : `, as ${USE_ORIGINAL} is set`;
    return [name, tool.path, owner + (tool.isAdopted ? adopted : "")];
  };
  return [row("shell's mksys", shell), ...(sdk.kind === "legato" ? [row("tree's mksys", tree)] : [])];
}

export function originalToolWarnings({ shell, tree }: WhoseMksys): Diagnostic[] {
  const isOriginal = (tool?: FoundTool): boolean => tool?.owner === "legato" && !tool.isAdopted;
  const warn = (message: string, wayOut: string): Diagnostic[] => [
    warning("original-tools", message, undefined, { notes: [{ message: wayOut }] }),
  ];
  if (isOriginal(tree)) {
    const flows = "Legato's shells, its CMake macros and makefiles that put its bin first on PATH";
    return warn(`${flows} run Legato's own tools`, "'mktools adopt' switches them all over");
  }
  if (!isOriginal(shell)) return [];
  return warn("this shell runs Legato's own tools", "put $LEGATO_ROOT/bin or mktools first on PATH");
}

/** By where it lies, since a program of unknown make had better not be run. */
function identifyTool(path: string, { files, variables }: Surroundings): FoundTool {
  if (leadsToLauncher(path))
    return { path, owner: variables[USE_ORIGINAL] ? "legato" : "mktools", isAdopted: true };
  const real = files.realPath(path);
  const isOurs =
    existsSync(join(dirname(real), "../dist/build-id")) || existsSync(join(dirname(real), "mktools"));
  const isLegatos = real.endsWith("/mk") || existsSync(join(dirname(real), "shlib"));
  return { path, owner: isLegatos ? "legato" : isOurs ? "mktools" : "unknown", isAdopted: false };
}
