import { dirname } from "node:path";
import { Failure, fail, hasErrors } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { Tree } from "../advice/repository.ts";
import type { ProjectFile } from "../types.ts";

/** What `mk check` reads when no file is named: the systems, or all apps if there is no system. */
export function contentsOf({ path, systems, problems }: ProjectFile, files: Files): readonly string[] {
  if (hasErrors(problems)) throw new Failure(problems);
  const contents = systems.length > 0 ? systems : new Tree(dirname(path), files).matching(/.\.adef$/);
  if (contents.length > 0) return contents;
  return fail(
    "file-not-found",
    `the project of '${path}' has no apps`,
    'name a file, or list one in "systems"',
  );
}
