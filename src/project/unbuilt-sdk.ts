import { join } from "node:path";
import type { Model } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import { type Files, textOf } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import type { Sdk } from "../toolchain/types.ts";

const OF_NAMES = ["unknown-server", "unknown-app", "unknown-interface", "unknown-entry"];
const COMMENT = /\/\/.*|\/\*[\s\S]*?\*\//g;

/**
 * The switches of a Legato that is not built count as off, so many of its apps and services seem not to exist.
 * Naming one is no mistake of the user's, and `unbuilt-sdk` has said so once.
 */
export function withoutSwitchedOff(
  diagnostics: readonly Diagnostic[],
  model: Model,
  sdk: Sdk,
  files: Files,
): readonly Diagnostic[] {
  if (sdk.kind !== "legato" || !diagnostics.some(({ code }) => OF_NAMES.includes(code))) return diagnostics;
  if (files.kind(join(sdk.frameworkDir, "../config.sh")) !== "missing") return diagnostics;
  const read = (path: string): string => textOf(path, files) ?? "";
  const ofSdk = model.definitionFiles.filter((path) => isWithin(sdk.root, path) && !path.endsWith(".cdef"));
  const hidden = new Set(ofSdk.flatMap((path) => namesUnderSwitches(read(path))));
  return diagnostics.filter(({ code, span }) => {
    return !span || !OF_NAMES.includes(code) || !hidden.has(read(span.file).slice(span.start, span.end));
  });
}

function namesUnderSwitches(text: string): string[] {
  /** For each open #if, whether it reads a switch. */
  const open: boolean[] = [];
  const lines = text.replace(COMMENT, "").split("\n");
  return lines.flatMap((line) => {
    if (/^\s*#if\b/.test(line)) open.push(line.includes("LE_CONFIG_"));
    else if (/^\s*#endif\b/.test(line)) open.pop();
    return open.includes(true) ? (line.match(/\w+/g) ?? []) : [];
  });
}
