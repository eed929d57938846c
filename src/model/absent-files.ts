import type { Diagnostic } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { Source } from "../text/source.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { inLoadOrder } from "./component.ts";
import type { AbsentFile, Context } from "./context.ts";
import { couldReach, pointsAt } from "./external-builds.ts";
import { appsOf } from "./parts.ts";
import type { Reader } from "./reader.ts";
import type { Component, Root } from "./types.ts";

/** The problems of the files that components bundle, that do not exist, and that no external build could make. */
export function unmadeFiles(
  root: Root | undefined,
  all: readonly Component[],
  context: Context,
): Diagnostic[] {
  const { reader, absentFiles } = context;
  const makers = all.filter((component) => component.externalBuild.length > 0);
  const mayBeMade = ({ path, bundlerDir }: AbsentFile): boolean => {
    if (makers.some((maker) => pointsAt(maker, path, bundlerDir))) return true;
    const bundler = all.find((component) => component.dir === bundlerDir);
    if (!bundler || makers.length === 0) return false;
    if (inLoadOrder([bundler]).some((maker) => couldReach(maker, path, reader))) return true;
    const inSameApp = appsOf({ root }).flatMap(({ components }) =>
      components.includes(bundler) ? components : [],
    );
    if (!makers.some((maker) => maker === bundler || inSameApp.includes(maker))) return false;
    // A build need not guess: it runs these commands, and looks for the file before it packs the app.
    if (reader.options.purpose === "build") return true;
    const shared = reader.scope.get("LEGATO_BUILD");
    return shared ? isWithin(shared, path) : false;
  };
  return absentFiles
    .filter((file) => !mayBeMade(file) && !hangsOnUnknownSysroot(file, reader))
    .map(({ problem }) => problem);
}

/** Legato's components look into the sysroot with `#if`, and bundle a path such as /libz/not/found if all fails. */
function hangsOnUnknownSysroot({ path, bundlerDir, problem }: AbsentFile, reader: Reader): boolean {
  const { purpose, target } = reader.options;
  if (purpose === "build" || target === HOST_TARGET || reader.scope.get("LEGATO_SYSROOT")) return false;
  const { span, severity } = problem;
  if (!span || severity !== "error" || isWithin(bundlerDir, path)) return false;
  const source = reader.files.read(span.file);
  const before = source instanceof Source ? source.text.slice(0, span.start) : "";
  return /#(?:el)?if\b.*LEGATO_SYSROOT/.test(before.split("#endif").at(-1) ?? "");
}
