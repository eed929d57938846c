import { join } from "node:path";
import { isStartedWith, startsAtBoot } from "../model/runtime.ts";
import type { App, Component } from "../model/types.ts";
import { type Files, textOf } from "../text/files.ts";

const APP_CONTROL = "le_appCtrl";

/** Whether code that runs at boot can start apps and names this one, as Legato's avcCompat does avcService. */
export function isStartedByAnother(app: App, apps: readonly App[], files: Files): boolean {
  const controllers = apps.filter(startsAtBoot).flatMap((other) => {
    const clients = other.endpoints.filter(({ role, api }) => role === "client" && api?.name === APP_CONTROL);
    return clients.flatMap((client) => (isStartedWith(other, client) ? (client.built?.component ?? []) : []));
  });
  return controllers.some((component) => {
    const code = codeOf(component, files);
    return code.includes("_Start") && code.includes(`"${app.name}"`);
  });
}

function codeOf({ dir, sources }: Component, files: Files): string {
  const headers = files.list(dir).filter((name) => /\.h(?:pp)?$/.test(name));
  const paths = [...sources.map(({ path }) => path), ...headers.map((name) => join(dir, name))];
  return paths.map((path) => textOf(path, files) ?? "").join("\n");
}
