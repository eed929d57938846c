import { basename, dirname } from "node:path";
import type { Seen } from "./last-build.ts";
import { isIntermediateFolder } from "./shares.ts";
import type { BuildResult } from "./types.ts";

type Origins = Pick<BuildResult, "sources" | "versions" | "searched">;

/** A build's result, before anyone has asked what to watch. Working that out is much of a build with nothing to do. */
export interface Outcome extends Omit<BuildResult, keyof Origins> {
  readonly seen: Seen;
  /** Folders in which any file may matter. */
  readonly trees: readonly string[];
}

/** `sought` are files that were looked for before the build began. */
export function resultOf(
  { seen, trees, ...told }: Outcome,
  workDir: string,
  sought: readonly string[],
): BuildResult {
  let known: Origins | undefined;
  const origins = (): Origins =>
    (known ??= originsOf({ ...seen, absent: [...seen.absent, ...sought] }, workDir, trees));
  return {
    ...told,
    get sources(): Origins["sources"] {
      return origins().sources;
    },
    get versions(): Origins["versions"] {
      return origins().versions;
    },
    get searched(): Origins["searched"] {
      return origins().searched;
    },
  };
}

function originsOf(
  { shares, absent, folders, sought, pathAnswers }: Seen,
  workDir: string,
  trees: readonly string[],
): Origins {
  const isOwn = (path: string): boolean => isIntermediateFolder(path, workDir);
  const versions = shares.flatMap(({ sources }) => sources).filter(([path]) => !isOwn(path));
  const listed = folders.flatMap(([path, , , isWhole, isFilled]) => (isWhole && !isFilled ? path : []));
  const missing = pathAnswers.flatMap(([, path, answer]) => (answer === "missing" ? path : []));
  // As by `#if file_exists`: that these are there may matter, although nothing read them.
  const present = pathAnswers.flatMap(([question, path, answer]) => {
    return question === "kind" && answer !== "missing" ? path : [];
  });
  return {
    sources: [...new Set([...versions.map(([path]) => path), ...absent, ...listed, ...missing])],
    versions,
    searched: {
      folders: [...new Set([...folders.map(([path]) => path), ...present.map(dirname)])],
      names: [...new Set([...sought, ...present.map((path) => basename(path))])],
      trees,
    },
  };
}
