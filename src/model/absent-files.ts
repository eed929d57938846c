import type { Diagnostic } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { inLoadOrder } from "./component.ts";
import type { AbsentFile, Context } from "./context.ts";
import { couldReach, pointsAt } from "./external-builds.ts";
import type { App, Component, Root } from "./types.ts";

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
    const inSameApp = appsOf(root).flatMap(({ components }) =>
      components.includes(bundler) ? components : [],
    );
    if (!makers.some((maker) => maker === bundler || inSameApp.includes(maker))) return false;
    // A build need not guess: it runs these commands, and looks for the file before it packs the app.
    if (reader.options.purpose === "build") return true;
    const shared = reader.scope.get("LEGATO_BUILD");
    return shared ? isWithin(shared, path) : false;
  };
  return absentFiles.filter((file) => !mayBeMade(file)).map(({ problem }) => problem);
}

function appsOf(root: Root | undefined): readonly App[] {
  if (root?.kind === "system") return root.system.apps;
  return root?.kind === "app" ? [root.app] : [];
}
