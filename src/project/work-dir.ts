import { basename, extname, resolve } from "node:path";
import type { ProjectOptions } from "./types.ts";

/** Kept apart from the parser's imports: a build asks for it before it knows that anything has changed. */
export function workDirOf(options: Pick<ProjectOptions, "subject" | "target" | "cwd" | "workDir">): string {
  const { subject, target, cwd, workDir } = options;
  if (workDir) return resolve(cwd, workDir);
  if (subject.kind !== "file") return resolve(cwd, "_build");
  return resolve(cwd, `_build_${basename(subject.path, extname(subject.path))}`, target);
}
