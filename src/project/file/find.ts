import { dirname, join, resolve } from "node:path";
import type { Subject } from "../../model/types.ts";
import type { Files } from "../../text/files.ts";

// Kept apart from the reader: most builds have no project file, and should not pay for loading one.

export const PROJECT_FILE = "mktools.json";

export interface ProjectFileSearch {
  readonly path?: string;
  /** Each place that was looked at. A file that turns up in one of them changes the settings. */
  readonly sought: readonly string[];
}

/** The nearest one at or above the first of `paths` that has any. Each is a file or a folder. */
export function findProjectFile(paths: readonly string[], files: Files): ProjectFileSearch {
  const sought = new Set<string>();
  for (const start of paths) {
    let folder = files.kind(start) === "directory" ? start : dirname(start);
    // The folder above the root is the root again, which ends the climb.
    for (; !sought.has(join(folder, PROJECT_FILE)); folder = dirname(folder)) {
      const path = join(folder, PROJECT_FILE);
      sought.add(path);
      if (files.kind(path) !== "missing") return { path, sought: [...sought] };
    }
  }
  return { sought: [...sought] };
}

/** What the command line names. */
export function pathsAtHand(subject: Subject, cwd: string): string[] {
  const names = subject.kind === "executable" ? subject.contents : [subject.path];
  return names.map((name) => resolve(cwd, name));
}
