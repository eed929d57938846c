import { basename } from "node:path";
import type { App, Endpoint, KernelModule, Process, ProcessGroup } from "./types.ts";

// What an app's settings mean on a device.

export function isSandboxed(app: App): boolean {
  return app.settings.sandboxed?.value ?? true;
}

export function startsAtBoot(app: App): boolean {
  return app.settings.start?.value !== "manual";
}

export function processesOf(app: App): Process[] {
  return app.processGroups.flatMap((group) => group.processes);
}

/** The `PATH` of the group's processes. */
export function searchPathOf({ envVars }: ProcessGroup, app: App): string {
  // The folder is of no use once a system sandboxes the app, but Legato's tools leave it there.
  const ownPrograms = isSandboxed(app) && !app.isWrittenUnsandboxed ? "" : `${installedFolder(app)}/bin:`;
  return envVars.get("PATH")?.value ?? `${ownPrograms}/usr/local/bin:/usr/bin:/bin`;
}

/** Where the app's programs and read-only files lie, seen from outside a sandbox. */
export function installedFolder(app: App): string {
  return `/legato/systems/current/apps/${app.name}/read-only`;
}

/** The root of the app's sandbox, or the current directory of an unsandboxed app. */
export function writeableFolder(app: App): string {
  return `/legato/systems/current/appsWriteable/${app.name}`;
}

export function installedScript(module: KernelModule, script: string): string {
  return `/legato/systems/current/modules/files/${module.name}/scripts/${basename(script)}`;
}

const startedPrograms: WeakMap<App, ReadonlySet<string>> = new WeakMap();

/** The file names of the programs in the app's `run:` sections. */
export function programsRun(app: App): ReadonlySet<string> {
  const names =
    startedPrograms.get(app) ?? new Set(processesOf(app).map(({ args }) => basename(args[0]?.value ?? "")));
  startedPrograms.set(app, names);
  return names;
}

/** Whether starting the app starts the endpoint's program. Any process may hold a pre-built one. */
export function isStartedWith(app: App, { built }: Endpoint): boolean {
  return built ? programsRun(app).has(built.executable) : programsRun(app).size > 0;
}

/** The file name of the library that a component with sources is built into. */
export function libraryFileOf(componentName: string): string {
  return `libComponent_${componentName}.so`;
}
