import { join, resolve } from "node:path";
import { packagePath } from "../host/locations.ts";
import { ownPackage } from "../host/own-package.ts";
import type { Variables } from "../host/variables.ts";
import { type Diagnostic, error } from "../text/diagnostic.ts";
import { type Files, textOf } from "../text/files.ts";
import { commandHintIn } from "../text/shell.ts";
import { asksForBuiltInSdk, borrowing } from "./borrowed.ts";
import type { Surroundings } from "./find.ts";
import {
  detectRelease,
  findHeaderFolder,
  isAtLeast,
  LATEST_RELEASE,
  SUPPORTED_RELEASES,
  unsupportedRelease,
} from "./release.ts";
import type { Sdk } from "./types.ts";

/** True of every Linux target. They stand in for `config.sh` where there is none. */
const LINUX_SWITCHES: Variables = {
  LE_CONFIG_LINUX: "y",
  LE_CONFIG_POSIX: "y",
  LE_CONFIG_FILESYSTEM: "y",
  LE_CONFIG_NETWORK: "y",
};

export function findSdk(surroundings: Surroundings): Sdk {
  const { variables, cwd, target, files } = surroundings;
  if (!variables.LEGATO_ROOT) return builtInSdk(files);
  const root = resolve(cwd, variables.LEGATO_ROOT);
  if (!asksForBuiltInSdk(variables)) return legatoSdk(root, surroundings);
  const sdk = builtInSdk(files);
  if (findHeaderFolder(root, files)) return borrowing(sdk, root, target, files);
  return { ...sdk, variables: { ...sdk.variables, LEGATO_ROOT: undefined } };
}

/** What stands in the way of building on `sdk`. */
export function sdkProblems(sdk: Sdk, { target, files }: Surroundings): Diagnostic[] {
  if (sdk.kind === "built-in") return [];
  const problem = (message: string, wayOut: string): Diagnostic[] => [
    error("invalid-sdk", message, undefined, { notes: [{ message: wayOut }] }),
  ];
  if (!findHeaderFolder(sdk.root, files)) {
    const wayOut = "point it at the folder that holds framework/include, or unset it to use the built-in SDK";
    return problem(`LEGATO_ROOT is '${sdk.root}', which is not a Legato tree`, wayOut);
  }
  const unsupported = unsupportedRelease(sdk.root, sdk.release, files);
  if (unsupported) return problem(`${unsupported} is not supported`, SUPPORTED_RELEASES);
  const needed = isAtLeast(sdk.release, "19.02") ? join(sdk.frameworkDir, "../config.sh") : sdk.frameworkDir;
  if (files.kind(needed) !== "missing") return [];
  const built = files.list(join(sdk.root, "build")).filter((name) => {
    return files.kind(join(sdk.root, "build", name, "framework")) === "directory";
  });
  const others = built.length > 0 ? `, or use -t with a target that is built: ${built.join(", ")}` : "";
  return problem(
    `Legato is not built for ${target}: there is no ${needed}`,
    `run ${commandHintIn(sdk.root, "make", target)}${others}`,
  );
}

function legatoSdk(root: string, { target, files }: Surroundings): Sdk {
  const frameworkDir = join(root, "build", target, "framework");
  const config = textOf(join(root, "build", target, "config.sh"), files);
  const release = detectRelease(root, files) ?? LATEST_RELEASE;
  const headers = findHeaderFolder(root, files) ?? join(root, "framework/include");
  const standIn = isAtLeast(release, "19.02") ? LINUX_SWITCHES : {};
  return {
    kind: "legato",
    root,
    release,
    frameworkDir,
    version: textOf(join(root, "version"), files)?.trim() ?? "unknown",
    interfaceDirs: [join(root, "interfaces"), headers, join(frameworkDir, "include")],
    lateInterfaceDirs: [join(root, "interfaces/platformLimits")],
    variables: config === undefined ? standIn : parseKconfig(config),
  };
}

function builtInSdk(files: Files): Sdk {
  const root = packagePath("runtime", "sdk");
  const { version } = ownPackage((path) => textOf(path, files));
  return {
    kind: "built-in",
    root,
    release: LATEST_RELEASE,
    version: `mktools-${version}`,
    interfaceDirs: [join(root, "interfaces"), join(root, "include")],
    lateInterfaceDirs: [join(root, "interfaces/airVantage")],
    variables: LINUX_SWITCHES,
  };
}

/** It is shell text, but KConfig writes only plain assignments, so no shell is run. */
function parseKconfig(text: string): Variables {
  const assignments = text.matchAll(/^[ \t]*(?:export[ \t]+)?(\w+)=(.*)$/gm);
  return Object.fromEntries(
    Array.from(assignments, ([, name, value = ""]) => [name, value.replace(/^"(.*)"$/, "$1")]),
  );
}
