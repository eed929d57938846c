import { type ConfigStem, stem } from "../../config/tree.ts";
import { installedScript } from "../../model/runtime.ts";
import type { KernelModule, ModuleObject } from "../../model/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { bundledItems, ifTrue, requiredModules, sortedStem } from "./parts.ts";

/** A system's `modules.cfg`: one entry for each `.ko` file. */
export function modulesConfig(modules: readonly KernelModule[], release: Release): ConfigStem {
  const entries = modules.flatMap((module) => {
    return module.objects.map(
      (object) => [`${object.name}.ko`, objectConfig(object, module, release)] as const,
    );
  });
  return stem(entries);
}

function objectConfig(object: ModuleObject, module: KernelModule, release: Release): ConfigStem {
  if (!isAtLeast(release, "18.05")) return stem({ params: sortedStem(module.params) });
  const flags = { isOptional: ifTrue(module.optional), loadManual: ifTrue(module.loadManual) };
  const requires = stem({
    kernelModules: requiredModules([module.requires, object.requires], release),
  });
  if (object.isSubModule) return stem({ ...flags, requires });
  const onDevice = (script: string | undefined): string => {
    return script ? installedScript(module, script) : "";
  };
  return stem({
    ...flags,
    params: sortedStem(module.params),
    requires,
    bundles: stem({ file: bundledItems(module.bundles.files), dir: bundledItems(module.bundles.dirs) }),
    scripts: stem({ install: onDevice(module.scripts.install), remove: onDevice(module.scripts.remove) }),
  });
}
