import { dirname, isAbsolute, join, resolve } from "node:path";
import { variablesIn } from "../../syntax/definition/scope.ts";
import type { Cause } from "../../text/diagnostic.ts";
import { foldersOf } from "../../text/find.ts";
import { isWithin } from "../../text/paths.ts";
import { commandHintIn } from "../../text/shell.ts";
import type { Miss } from "./miss.ts";
import type { Scene } from "./scene.ts";

// Causes that are whole folders: one that is missing takes all its files with it.

const NO_SUBMODULES: Cause = {
  summary: "git submodules have not been fetched",
  step: "run 'git submodule update --init --recursive'",
};

/** If the path leads into one. */
export function emptySubmoduleOn(miss: Miss, scene: Scene): Cause | undefined {
  const isInOne = foldersOf(miss).some((folder) => {
    const path = resolve(folder, miss.name);
    return scene.emptySubmodules.some((each) => isWithin(each, path) && !isWithin(each, folder));
  });
  return isInOne ? NO_SUBMODULES : undefined;
}

/** If a folder on the way to the file is missing or empty. */
export function missingFolderOn(miss: Miss, scene: Scene): Cause | undefined {
  const { files, sdk, repository } = scene;
  const parent = dirname(miss.name);
  if (isWithin(sdk.root, miss.name) && !isWithin(repository.top, miss.name))
    return partOfSdk(miss.name, scene);
  if (parent === "." || foldersOf(miss).some((folder) => files.list(resolve(folder, parent)).length > 0))
    return undefined;
  // A searched name is one thing wherever it is written; any other starts at its own file.
  const starts = miss.setting && !parent.startsWith(".") ? foldersOf(miss) : foldersOf(miss).slice(0, 1);
  const exists = (path: string): boolean =>
    starts.some((start) => files.kind(resolve(start, path)) !== "missing");
  let folder = parent;
  while (!exists(dirname(folder)) && folder !== dirname(folder)) folder = dirname(folder);
  const shown = starts.length === 1 ? resolve(starts[0] ?? "", folder) : folder;
  const [variable] = variablesIn(miss.written).filter((name) => name !== "CURDIR");
  const value = variable && scene.scope.get(variable);
  const isVariables = value && isAbsolute(value) && isWithin(shown, value);
  return {
    summary: `folder '${shown}' is ${exists(folder) ? "empty" : "missing"}`,
    step: isVariables
      ? `correct ${variable}, or put the files there`
      : "put its files there, or correct the paths",
  };
}

/** If a search folder is not what it should be, the file was most likely in it. */
export function brokenSearchFolder(
  miss: Miss,
  scene: Scene,
  causeOfUnset: (names: readonly string[]) => Cause | undefined,
): Cause | undefined {
  const { files, sdk, chosenFolders, emptySubmodules } = scene;
  const chosen = miss.setting ? foldersOf(miss).filter((folder) => chosenFolders.has(folder)) : [];
  if (chosen.some((folder) => emptySubmodules.some((each) => isWithin(each, folder)))) return NO_SUBMODULES;
  const unset = chosen.flatMap((folder) => chosenFolders.get(folder) ?? []);
  const missing = chosen.find(
    (folder) => files.kind(folder) === "missing" && !chosenFolders.get(folder)?.length,
  );
  const own = unset.filter((name) => name !== "LEGATO_ROOT");
  if (own.length > 0 || missing === undefined) return causeOfUnset(own.length > 0 ? own : unset);
  if (isWithin(sdk.root, missing)) return partOfSdk(missing, scene);
  return {
    summary: `search folder '${missing}' is missing`,
    step: "put its files there, or correct its name",
  };
}

/** For what is searched for and is nowhere in the repository, as far as it is there. */
export function anyEmptySubmodule(miss: Miss, scene: Scene): Cause | undefined {
  return miss.setting && !miss.name.includes("/") && scene.emptySubmodules.length > 0
    ? NO_SUBMODULES
    : undefined;
}

/** Legato is made of many repositories, and a clone of the main one lacks the others. */
function partOfSdk(path: string, { sdk, options }: Scene): Cause {
  if (isWithin(join(sdk.root, "build"), path)) {
    return {
      summary: `Legato is not built for ${options.target}`,
      step: `run ${commandHintIn(sdk.root, "make", options.target)}`,
    };
  }
  return {
    summary: `the Legato in '${sdk.root}' lacks some parts`,
    step: "set LEGATO_ROOT to a whole Legato, of the release that the project was written for",
  };
}
