import { join } from "node:path";
import type { Variables } from "../host/variables.ts";
import { fail } from "../text/diagnostic.ts";
import { findToolchain, type Surroundings } from "./find.ts";
import { isAtLeast } from "./release.ts";
import { findSdk } from "./sdk.ts";
import { HOST_TARGET, spellingsOf } from "./settings.ts";
import { type Sdk, TOOL_NAMES, type Toolchain } from "./types.ts";

export interface Environment {
  readonly sdk: Sdk;
  readonly toolchain: Toolchain;
  /** The caller's variables, then the SDK's, then those that the tools set. */
  readonly variables: Variables;
}

export function findEnvironment(surroundings: Surroundings): Environment {
  requireTargetName(surroundings.target);
  const sdk = findSdk(surroundings);
  const configured = { ...surroundings.variables, ...sdk.variables };
  const variables = isAtLeast(sdk.release, "17.07")
    ? configured
    : asOldToolsRead(configured, surroundings.target);
  const toolchain = findToolchain({ ...surroundings, variables });
  return { sdk, toolchain, variables: { ...configured, ...exportedVariables(toolchain, sdk) } };
}

/**
 * Before 17.07, a compiler is chosen by `<TARGET>_TOOLCHAIN_DIR`, or for localhost by `USE_CLANG`. A plain `CC`
 * in such a team's shell is meant for something else.
 */
function asOldToolsRead(variables: Variables, target: string): Variables {
  const [ownDirectory = ""] = spellingsOf("TOOLCHAIN_DIR", target);
  if (target !== HOST_TARGET && !variables[ownDirectory]) return variables;
  const ignored: readonly string[] = [...TOOL_NAMES, "TOOLCHAIN_DIR", "TOOLCHAIN_PREFIX", "SYSROOT"];
  const heeded = Object.fromEntries(Object.entries(variables).filter(([name]) => !ignored.includes(name)));
  const usesClang = target === HOST_TARGET && variables.USE_CLANG === "1";
  return usesClang ? { ...heeded, CC: "clang", CXX: "clang++" } : heeded;
}

/** It becomes a part of folders' and files' names. An empty one is mostly a makefile's unset variable. */
function requireTargetName(target: string): void {
  if (!/^\w[\w.+-]*$/.test(target))
    fail("bad-option", `'${target}' cannot name a target`, "give -t a name such as wp85 or localhost");
}

function exportedVariables(toolchain: Toolchain, sdk: Sdk): Variables {
  const { target, tools, launcher } = toolchain;
  const commands = TOOL_NAMES.map((name) => {
    const isCompiler = name === "CC" || name === "CXX" || name === "CPP";
    return [name, [...(isCompiler ? launcher : []), ...tools[name].command].join(" ")];
  });
  const others = Object.entries({
    CCACHE: launcher.join(" "),
    TOOLCHAIN_DIR: toolchain.directory,
    TOOLCHAIN_PREFIX: toolchain.prefix,
    LEGATO_SYSROOT: toolchain.sysroot,
    LEGATO_TARGET: target,
    LEGATO_TARGET_SYMBOL: target.replaceAll("-", "_").replace(/\W/g, ""),
    LEGATO_ROOT: sdk.kind === "legato" && sdk.root,
    LEGATO_BUILD: sdk.kind === "legato" && join(sdk.root, "build", target),
  });
  return Object.fromEntries([...commands, ...others].filter(([, value]) => value));
}
