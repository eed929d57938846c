import type { Disk } from "../execute/disk.ts";
import { diskFiles, type FileKind, type Files } from "../text/files.ts";

/** A question about a path that a plan depends on, and what the answer was. */
export type Answer = readonly [question: "kind" | "realPath", path: string, answer: string];

export interface RecordedFiles extends Files {
  /** Of the files that the disk has observed, `isOfPlan` tells those at whose change all is planned again. */
  answers(isOfPlan?: (path: string) => boolean): Answer[];
}

/** The disk, for the stages that make a plan. What they read or list becomes part of the build's snapshot. */
export function recordedFiles(disk: Disk): RecordedFiles {
  const files = diskFiles();
  const asked = { kind: new Set<string>(), realPath: new Set<string>() };
  return {
    kind(path): FileKind {
      asked.kind.add(path);
      return files.kind(path);
    },
    realPath(path): string {
      asked.realPath.add(path);
      return files.realPath(path);
    },
    read(path): ReturnType<Files["read"]> {
      // Before the reading, so that an edit in between shows as a change.
      disk.observe(path);
      return files.read(path);
    },
    list: (path) => [...disk.list(path)],
    answers(isOfPlan = (): boolean => true): Answer[] {
      // The stamp of such a file answers for its kind too.
      const kinds = [...asked.kind].filter(
        (path) => files.kind(path) !== "file" || !disk.observations.has(path) || !isOfPlan(path),
      );
      return [
        ...kinds.map((path): Answer => ["kind", path, files.kind(path)]),
        ...Array.from(asked.realPath, (path): Answer => ["realPath", path, files.realPath(path)]),
      ];
    },
  };
}

export function answersHold(answers: readonly Answer[], files: Files): boolean {
  return answers.every(([question, path, answer]) => files[question](path) === answer);
}
