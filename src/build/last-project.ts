import { deserialize, serialize } from "node:v8";
import { digestOf } from "../execute/digest.ts";
import type { Disk } from "../execute/disk.ts";
import type { RecordFile } from "../execute/memory.ts";
import { buildId } from "../host/build-id.ts";
import type { Project } from "../project/types.ts";
import { HOST_TARGET } from "../toolchain/settings.ts";
import { keepAppProjects, readAppProjects } from "./app-projects.ts";
import { type Answer, answersHold, type RecordedFiles } from "./recorded-files.ts";
import { recordsOf, requestKey, statePath } from "./state.ts";
import type { Reach } from "./survey.ts";
import type { BuildOptions } from "./types.ts";

// Most rebuilds follow an edit of C code. They take the project as it was last read, and never load the parser.

/** What a project was read from. */
interface Origin {
  readonly key: string;
  readonly answers: readonly Answer[];
  readonly digests: readonly (readonly [path: string, digest: string])[];
  readonly listings: readonly (readonly [folder: string, names: string])[];
}

export interface ReadProject {
  readonly project: Project;
  /** The same for two projects only if they were read from the same things. */
  readonly id: string;
  /** Keeps it for the next build. The caller holds the work folder's lock. */
  keep(): void;
}

export async function readProject(
  options: BuildOptions,
  disk: Disk,
  files: RecordedFiles,
): Promise<ReadProject> {
  const file: RecordFile<{ project: Project; origin: Origin; id: string }> = {
    path: statePath(options, "project"),
    label: `${buildId()} ${process.version}`,
    encode: serialize,
    decode: deserialize,
  };
  const last = recordsOf(options).read(file);
  if (last && originHolds(last.origin, last.project, options, disk, files)) {
    return { project: withCallersVariables(last.project, options), id: last.id, keep: (): void => {} };
  }

  const { loadProject } = await import("../project/load.ts");
  const project = await loadProject({
    ...options,
    target: options.target ?? HOST_TARGET,
    files,
    purpose: "build",
  });
  // Neither is read as text: packages are unpacked, and the compiler is asked for its sysroot.
  const { CC } = project.toolchain.tools;
  for (const path of [...project.model.archives, ...(CC.path ? [CC.path] : [])]) disk.observe(path);
  const origin: Origin = {
    key: requestKey(options, project.model.variablesRead),
    answers: files.answers(),
    digests: Array.from(disk.observations.values(), ({ path, digest }) => [path, digest]),
    listings: Array.from(disk.listings.keys(), (folder) => [folder, files.list(folder).join("/")]),
  };
  // The caller's own variables stay off the disk: they may be secrets.
  const added = Object.entries(project.model.variables).filter(
    ([name, value]) => options.variables[name] !== value,
  );
  const model = { ...project.model, variables: Object.fromEntries(added), references: [] };
  const id = digestOf(JSON.stringify(origin));
  const keep = (): void => {
    recordsOf(options).write(file, { project: { ...project, model }, origin, id });
    keepAppProjects(options, { ...project, model }, id);
  };
  return { project, id, keep };
}

/** Only the apps that an edit reaches. The caller sees to it that the project is as the last build read it. */
export function readReachedApps(options: BuildOptions, { system, apps }: Reach): ReadProject | undefined {
  const project = readAppProjects(options, system.projectId, apps);
  return (
    project && { project: withCallersVariables(project, options), id: system.projectId, keep: (): void => {} }
  );
}

/** Asking again also makes all of it part of this build's snapshot. */
function originHolds(
  { key, answers, digests, listings }: Origin,
  { model }: Project,
  options: BuildOptions,
  disk: Disk,
  files: RecordedFiles,
): boolean {
  return (
    key === requestKey(options, model.variablesRead) &&
    digests.every(([path, digest]) => disk.observe(path).digest === digest) &&
    listings.every(([folder, names]) => files.list(folder).join("/") === names) &&
    answersHold(answers, files)
  );
}

function withCallersVariables(project: Project, options: BuildOptions): Project {
  const variables = { ...options.variables, ...project.model.variables };
  return { ...project, model: { ...project.model, variables } };
}
