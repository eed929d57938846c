// Reading a large system's model takes longer than a compile. So each app is also kept by itself, as the project
// of a system that has no other.

import { deserialize, serialize } from "node:v8";
import type { RecordFile } from "../execute/memory.ts";
import { buildId } from "../host/build-id.ts";
import type { App, Model } from "../model/types.ts";
import type { Project } from "../project/types.ts";
import { recordsOf, statePath } from "./state.ts";
import type { BuildOptions } from "./types.ts";

interface AppProject {
  /** Of the whole project. */
  readonly id: string;
  readonly project: Project;
}

export function keepAppProjects(options: BuildOptions, whole: Project, id: string): void {
  const apps = appsOfSystem(whole.model);
  const definitions = new Map(whole.model.definitions.map((definition) => [definition.path, definition]));
  for (const [index, app] of (apps.length > 1 ? apps : []).entries()) {
    const own = [app, ...app.components].flatMap(({ file }) => definitions.get(file) ?? []);
    recordsOf(options).write(fileOf(options, index), { id, project: narrowed(whole, [app], own) });
  }
}

/** The project with only the apps at these places of its system. Nothing if one is not kept, or not of that project. */
export function readAppProjects(
  options: BuildOptions,
  id: string,
  places: readonly number[],
): Project | undefined {
  const projects: Project[] = [];
  // With no app to build, any will do for the rest of the system.
  for (const index of places.length > 0 ? places : [0]) {
    const kept = recordsOf(options).read(fileOf(options, index));
    if (kept?.id !== id) return undefined;
    projects.push(kept.project);
  }
  const models = places.length > 0 ? projects.map(({ model }) => model) : [];
  const definitions = models.flatMap((model) => model.definitions);
  return projects[0] && narrowed(projects[0], models.flatMap(appsOfSystem), definitions);
}

function appsOfSystem({ root }: Model): readonly App[] {
  return root?.kind === "system" ? root.system.apps : [];
}

function narrowed(project: Project, apps: readonly App[], definitions: Model["definitions"]): Project {
  const { model } = project;
  const root =
    model.root?.kind === "system" ? { ...model.root, system: { ...model.root.system, apps } } : undefined;
  const components = apps.flatMap((app) => app.components);
  const unneeded = { apis: [], definitionFiles: [], references: [] };
  return { ...project, diagnostics: [], model: { ...model, ...unneeded, root, components, definitions } };
}

function fileOf(options: BuildOptions, index: number): RecordFile<AppProject> {
  const path = `${statePath(options, "project")}.${index}`;
  return { path, label: `${buildId()} ${process.version}`, encode: serialize, decode: deserialize };
}
