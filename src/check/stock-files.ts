import { relative } from "node:path";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";

/** The parts of a Legato tree that make up the default system. Samples, and users' own apps, lie elsewhere in it. */
const PLATFORM =
  /^(?:apps\/(?:platformServices|proprietary|tools)|3rdParty|components|drivers|framework|interfaces|modules|platformAdaptor|targets)\//;
const STOCK_SYSTEM = /^(?:default\w*\.sdef|legatoTargetConfig\.sinc|platformBuildVars\.sinc)$/;

/** A warning about nothing but the SDK's own files, which whoever works on `subject` cannot mend. */
export function isBeyondRepair(
  diagnostic: Diagnostic,
  subject: string,
  sdkRoot: string,
  files: Files,
): boolean {
  const { severity, span, notes = [] } = diagnostic;
  if (severity === "error" || !span || span.file === subject) return false;
  const own = placeInSdk(subject, sdkRoot, files);
  const isStock = (file: string): boolean => {
    const place = placeInSdk(file, sdkRoot, files);
    if (place === undefined || own === undefined) return place !== undefined;
    // Someone who works on the platform itself can mend all but its interfaces.
    return PLATFORM.test(own)
      ? place.startsWith("interfaces/")
      : PLATFORM.test(place) || STOCK_SYSTEM.test(place);
  };
  return [span, ...notes.map((note) => note.span)].every((place) => !place || isStock(place.file));
}

/** An SDK is often reached through a link, and parts of it may be links too. */
function placeInSdk(path: string, root: string, files: Files): string | undefined {
  if (isWithin(root, path)) return relative(root, path);
  const [realRoot, realPath] = [files.realPath(root), files.realPath(path)];
  return isWithin(realRoot, realPath) ? relative(realRoot, realPath) : undefined;
}
