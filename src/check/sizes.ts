import { installedScript, processesOf } from "../model/runtime.ts";
import type { App, FileMapping } from "../model/types.ts";
import { type Diagnostic, error, type Span, startOf } from "../text/diagnostic.ts";
import { isAtLeast } from "../toolchain/release.ts";
import { longDestinations } from "./device-paths.ts";
import type { Checked } from "./rule.ts";

// The supervisor reads an app's settings into buffers of fixed size, and does not start an app that overflows one.

const MOST_ARGUMENTS = 20;
const MOST_VARIABLES = 30;
const MOST_GROUPS = 30;
const LONGEST_VALUE = 511;
const LONGEST_VALUE_BEFORE_19_02 = 510;
const LONGEST_ARGUMENT_IN_16_10 = 127;

export function tooManyArguments({ apps }: Checked): Diagnostic[] {
  return apps.flatMap(processesOf).flatMap(({ name, args }) => {
    if (args.length <= MOST_ARGUMENTS) return [];
    const message = `process '${name}' has ${args.length} arguments, counting its program, but a device allows ${MOST_ARGUMENTS}`;
    const notes = [{ message: "pass the rest in a bundled file, or in the config tree" }];
    return error("too-many-arguments", message, args[MOST_ARGUMENTS]?.span, { notes });
  });
}

export function tooManyVariables({ apps }: Checked): Diagnostic[] {
  return apps
    .flatMap((app) => app.processGroups)
    .flatMap(({ processes, envVars }) => {
      const own = [...envVars].filter(([name]) => name !== "PATH");
      const [, surplus] = own[MOST_VARIABLES - 1] ?? [];
      if (!surplus || processes.length === 0) return [];
      const message = `these processes have ${own.length + 1} variables, counting PATH, but a device allows ${MOST_VARIABLES}`;
      const notes = [{ message: "each 'processes:' section has an environment of its own; split this one" }];
      return error("too-many-variables", message, surplus.span, { notes });
    });
}

export function tooManyGroups({ apps }: Checked): Diagnostic[] {
  return apps.flatMap(({ name, groups }) => {
    const spans = [...new Map(groups.map(({ value, span }) => [value, span])).values()];
    if (spans.length <= MOST_GROUPS) return [];
    const message = `app '${name}' is in ${spans.length} groups, but a device allows ${MOST_GROUPS}`;
    return error("too-many-groups", message, spans[MOST_GROUPS]);
  });
}

export function longValues(checked: Checked): Diagnostic[] {
  const { apps, system, sdk } = checked;
  const longest = isAtLeast(sdk.release, "19.02") ? LONGEST_VALUE : LONGEST_VALUE_BEFORE_19_02;
  const longestArgument = sdk.release === "16.10" ? LONGEST_ARGUMENT_IN_16_10 : longest;
  const found = longDestinations(checked);
  const check = (what: string, value: string, span: Span, most = longest): void => {
    const bytes = Buffer.byteLength(value);
    if (bytes <= most) return;
    found.push(error("value-too-long", `${what} has ${bytes} bytes, but a device allows ${most}`, span));
  };
  const checkPairs = (what: string, pairs: ReadonlyMap<string, string>, file: string): void => {
    for (const [name, value] of pairs) check(`the ${what} '${name}'`, value, startOf(file));
  };
  for (const app of apps) {
    check("the version", app.version, startOf(app.file));
    checkPairs("tag", app.tags, app.file);
    for (const { value, span } of processesOf(app).flatMap(({ args }) => args))
      check("this argument", value, span, longestArgument);
    for (const [name, { value, span }] of app.processGroups.flatMap(({ envVars }) => [...envVars])) {
      check(`the value of ${name}`, value, span);
    }
    for (const { source, span } of requiredItems(app)) check("this source", source, span);
    for (const { destination, span } of bundledItems(app)) {
      if (!found.some((problem) => problem.span === span)) check("this destination", destination, span);
    }
  }
  for (const module of system?.modules ?? []) {
    checkPairs("parameter", module.params, module.file);
    for (const script of [module.scripts.install ?? [], module.scripts.remove ?? []].flat()) {
      check("a script's path on the device", installedScript(module, script), startOf(module.file));
    }
  }
  if (system) checkPairs("version", system.systemVersions, system.file);
  return found;
}

function requiredItems(app: App): FileMapping[] {
  return [...app.components, app].flatMap(({ requires }) => [
    ...requires.files,
    ...requires.dirs,
    ...requires.devices,
  ]);
}

function bundledItems(app: App): FileMapping[] {
  return [...app.components, app].flatMap(({ bundles }) => [...bundles.files, ...bundles.dirs]);
}
