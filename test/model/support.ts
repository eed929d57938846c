import { relative } from "node:path";
import { expect } from "vitest";
import type { App, System } from "../../src/model/types.ts";
import { loadProject } from "../../src/project/load.ts";
import type { ProjectOptions } from "../../src/project/types.ts";
import { hasErrors } from "../../src/text/diagnostic.ts";
import { diskFiles } from "../../src/text/files.ts";
import { makeProject } from "../check/support.ts";
import { cleanEnv } from "../support/project.ts";

/** Reads the first of `files`, which must have no error. */
export async function load(files: Record<string, string>, options: Partial<ProjectOptions> = {}) {
  const cwd = makeProject(files);
  const subject = { kind: "file", path: Object.keys(files)[0] as string } as const;
  const { model, diagnostics } = await loadProject({
    ...{ subject, target: "localhost", cwd, files: diskFiles(), purpose: "check", ...options },
    variables: { ...cleanEnv, ...options.variables },
  });
  expect(hasErrors(diagnostics), diagnostics.map(({ message }) => message).join("\n")).toBe(false);
  const { system, app } = model.root as { system: System; app: App };
  return { model, system, app: app ?? system?.apps[0], cwd, local: (path = "") => relative(cwd, path) };
}

/** Settings without their places. */
export function valuesOf(settings: object = {}) {
  const written = Object.entries(settings).filter(([, setting]) => setting);
  return Object.fromEntries(written.map(([name, { value }]) => [name, value]));
}
