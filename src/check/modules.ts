import { droppedHere } from "../model/system-changes.ts";
import type { App, KernelModule, ModuleRequirement } from "../model/types.ts";
import { type Diagnostic, error } from "../text/diagnostic.ts";
import type { Checked } from "./rule.ts";

/** Only a system can ship a kernel module, and it ships only those that it lists. */
export function unlistedModules({ apps, system, purpose }: Checked): Diagnostic[] {
  // A lone app may be meant for a system; only mkapp knows that it is not.
  if (system ? system.isIncomplete : purpose === "check") return [];
  const modules = system?.modules ?? [];
  const listed = new Set(modules.map((module) => module.name));
  const required = [...apps.flatMap(neededByApp), ...modules.flatMap(neededByModule)];
  return required
    .filter(({ name }) => !listed.has(name))
    .map(({ name, span }) => {
      const [message, wayOut] = system
        ? [
            `kernel module '${name}' is required, but is not in this system`,
            "add it to the system's 'kernelModules:'",
          ]
        : [
            `mkapp cannot ship the kernel module '${name}'`,
            "list the app and the module in an .sdef, and use mksys",
          ];
      const drop = system?.droppedModules.get(name);
      const note = drop ? droppedHere(drop, "keep it, or drop what requires it too") : { message: wayOut };
      return error("unlisted-module", message, span, { notes: [note] });
    });
}

function neededByApp(app: App): ModuleRequirement[] {
  return [...app.components, app].flatMap((owner) => owner.requires.modules);
}

function neededByModule({ requires, objects }: KernelModule): ModuleRequirement[] {
  const siblings = new Set(objects.map((object) => object.name));
  return [
    ...requires,
    ...objects.flatMap((object) => object.requires).filter(({ name }) => !siblings.has(name)),
  ];
}
