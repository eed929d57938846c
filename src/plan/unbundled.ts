import { basename } from "node:path";
import type { App, Component, Executable } from "../model/types.ts";
import { type Diagnostic, startOf, warning } from "../text/diagnostic.ts";
import { displayPath, isWithin } from "../text/paths.ts";
import { planCompiler } from "./c/compiler.ts";
import type { PlanContext } from "./context.ts";
import { planSdkLibrary } from "./sdk.ts";

/** Of the libraries that a component is linked with and its app does not bundle, those that no device has. */
export function unbundledLibraries(
  context: PlanContext,
  executable: Executable,
  component: Component,
  paths: readonly string[],
): Diagnostic[] {
  const app = appOf(context, executable);
  if (!app) return [];
  return paths
    .filter((path) => !comesWithDevice(context, path) && !mayBeRequired(app, basename(path)))
    .map((path) => {
      const message = `component '${component.name}' is linked with '${displayPath(path, context.settings.cwd)}', which app '${app.name}' does not bundle`;
      const wayOut = `bundle it as '/lib/${basename(path)}', or list it in 'requires: file:' if the device has it`;
      return warning("unbundled-library", message, startOf(component.file), { notes: [{ message: wayOut }] });
    });
}

function appOf({ model: { root } }: PlanContext, { app }: Executable): App | undefined {
  if (root?.kind === "system") return root.system.apps.find(({ name }) => name === app);
  return root?.kind === "app" ? root.app : undefined;
}

function comesWithDevice(context: PlanContext, path: string): boolean {
  const { sdk, toolchain } = context;
  const sysroots = toolchain.sysroot && toolchain.sysroot !== "/" ? [toolchain.sysroot] : [];
  const folders = [sdk.root, ...sysroots, ...planCompiler(context, "c").facts().libraryDirs];
  return path === planSdkLibrary(context).path || folders.some((folder) => isWithin(folder, path));
}

function mayBeRequired(app: App, name: string): boolean {
  return [...app.components, app].some(({ requires: { files, dirs } }) => {
    return (
      files.some(({ destination }) => basename(destination) === name) ||
      dirs.some(({ source }) => basename(source).startsWith("lib"))
    );
  });
}
