import { type ConfigChild, type ConfigStem, list, stem } from "../../config/tree.ts";
import { ROOT_USER } from "../../model/bindings.ts";
import { isSandboxed, searchPathOf } from "../../model/runtime.ts";
import type { App, Component, Process, ProcessGroup, Watchdog } from "../../model/types.ts";
import { DEFAULTS } from "../../syntax/definition/sections/common.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import { assetsConfig } from "./assets.ts";
import { bindingEntry, bundledItems, ifTrue, requiredItems, requiredModules, sortedStem } from "./parts.ts";

const LOG_BINDING = { clientName: "LogClient", serverAgent: ROOT_USER, serverName: "LogClient" };

/** An app's `root.cfg`. A device reads children in order, so the order here is part of the format. */
export function appConfig(app: App, target: string, release: Release): ConfigStem {
  const { settings } = app;
  const components = inReadingOrder(app);
  const owners = [...components, app];
  const processes = app.processGroups.flatMap((group) => {
    return group.processes.map((process) => [process.name, processConfig(process, group, app)] as const);
  });
  return stem({
    version: app.version || undefined,
    sandboxed: isSandboxed(app) ? undefined : false,
    startManual: ifTrue(settings.start?.value === "manual"),
    maxSecureStorageBytes: settings.maxSecureStorageBytes?.value ?? DEFAULTS.maxSecureStorageBytes,
    maxThreads: settings.maxThreads?.value ?? DEFAULTS.maxThreads,
    maxMQueueBytes: settings.maxMQueueBytes?.value ?? DEFAULTS.maxMQueueBytes,
    maxQueuedSignals: settings.maxQueuedSignals?.value ?? DEFAULTS.maxQueuedSignals,
    maxMemoryBytes: settings.maxMemoryBytes?.value ?? DEFAULTS.maxMemoryBytes,
    cpuShare: settings.cpuShare?.value ?? DEFAULTS.cpuShare,
    maxFileSystemBytes: isSandboxed(app) ? settings.maxFileSystemBytes?.value : undefined,
    groups: app.groups.length > 0 ? sortedStem(app.groups.map(({ value }) => [value, ""])) : undefined,
    requires: stem({
      files: requiredItems(owners.flatMap((owner) => owner.requires.files)),
      dirs: requiredItems(owners.flatMap((owner) => owner.requires.dirs)),
      devices: requiredItems(owners.flatMap((owner) => owner.requires.devices)),
      kernelModules: modulesOf([app, ...components], release),
    }),
    bundles: stem({
      files: bundledItems(owners.flatMap((owner) => owner.bundles.files)),
      dirs: bundledItems([app, ...components].flatMap((owner) => owner.bundles.dirs)),
    }),
    procs: stem(processes),
    bindings: stem([...(target === HOST_TARGET ? [] : [LOG_BINDING]), ...app.bindings].map(bindingEntry)),
    configLimits: stem({ acl: sortedStem(app.configTrees) }),
    ...watchdogConfig(settings),
    assets: release === "16.10" ? assetsConfig(components) : undefined,
    tags: app.tags.size > 0 ? sortedStem(app.tags) : undefined,
  });
}

/**
 * Each before those that it requires. Legato's tools go by address in memory, which mostly comes to this. The
 * order means nothing to a device, but keeping it spares differences between the two tools' bundles.
 */
export function inReadingOrder({ executables, components }: App): Component[] {
  const required = new Set(
    components.flatMap(({ subComponents }) => subComponents.map((sub) => sub.component)),
  );
  const asWritten = executables.toSorted((left, right) => (left.span?.start ?? 0) - (right.span?.start ?? 0));
  const listed = [...asWritten.flatMap((executable) => executable.components), ...components];
  const ordered = new Set<Component>();
  const visit = (component: Component): void => {
    if (ordered.has(component)) return;
    ordered.add(component);
    for (const sub of component.subComponents) visit(sub.component);
  };
  for (const component of listed) if (!required.has(component)) visit(component);
  return [...ordered];
}

/** One sorted list. Where the app and a component both name a module, the component's counts from 19.04. */
function modulesOf(owners: readonly (App | Component)[], release: Release): ConfigStem | undefined {
  if (!isAtLeast(release, "18.05")) return undefined;
  const lists = owners.map((owner) => owner.requires.modules);
  const firsts = new Map(
    lists
      .flat()
      .toReversed()
      .map((requirement) => [requirement.name, requirement]),
  );
  const overriding = isAtLeast(release, "19.04") ? lists.slice(1) : [];
  return requiredModules([[...firsts.values()], ...overriding], release);
}

function processConfig(process: Process, group: ProcessGroup, app: App): ConfigStem {
  const { envVars, settings } = group;
  const variables = Array.from(envVars, ([name, { value }]) => [name, value] as const);
  return stem({
    args: list(process.args.map((arg) => arg.value)),
    envVars: sortedStem([["PATH", searchPathOf(group, app)], ...variables]),
    faultAction: settings.faultAction?.value,
    priority: settings.priority?.value,
    maxCoreDumpFileBytes: settings.maxCoreDumpFileBytes?.value ?? DEFAULTS.maxCoreDumpFileBytes,
    maxFileBytes: settings.maxFileBytes?.value ?? DEFAULTS.maxFileBytes,
    maxLockedMemoryBytes: settings.maxLockedMemoryBytes?.value ?? DEFAULTS.maxLockedMemoryBytes,
    maxFileDescriptors: settings.maxFileDescriptors?.value ?? DEFAULTS.maxFileDescriptors,
    maxStackBytes: settings.maxStackBytes?.value,
    ...watchdogConfig(settings),
  });
}

function watchdogConfig(settings: Watchdog): Record<string, ConfigChild> {
  return {
    watchdogTimeout: settings.watchdogTimeout?.value,
    maxWatchdogTimeout: settings.maxWatchdogTimeout?.value,
    watchdogAction: settings.watchdogAction?.value,
  };
}
