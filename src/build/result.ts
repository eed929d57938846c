import { basename, dirname } from "node:path";
import type { Seen } from "./last-build.ts";
import { isIntermediateFolder } from "./shares.ts";
import type { BuildResult } from "./types.ts";

/** The part of a result that says what to watch. `trees` are folders in which any file may matter. */
export function originsOf(
  { shares, absent, folders, sought, pathAnswers }: Seen,
  workDir: string,
  trees: readonly string[],
): Pick<BuildResult, "sources" | "versions" | "searched"> {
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
