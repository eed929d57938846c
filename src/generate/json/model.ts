import type {
  App,
  Binding,
  Component,
  Endpoint,
  FileMapping,
  KernelModule,
  Model,
  ModuleRequirement,
  Requirements,
  System,
} from "../../model/types.ts";
import { DEFAULTS } from "../../syntax/definition/sections/common.ts";
import type { Span } from "../../text/diagnostic.ts";
import { sortedBy } from "../../text/order.ts";

// The keys here are those of Legato's mkparse, which editors and scripts read.

const LIMITS = [
  ...["cpuShare", "maxFileSystemBytes", "maxMemoryBytes", "maxMQueueBytes"],
  ...["maxQueuedSignals", "maxThreads", "maxSecureStorageBytes"],
] as const;

/** Gives the text at a place in a definition file. */
export type Quoter = (span: Span) => string;

export function modelAsJson({ root, components }: Model, quote: Quoter): object {
  const system = root?.kind === "system" ? root.system : undefined;
  const apps = root?.kind === "app" ? [root.app] : (system?.apps ?? []);
  return {
    systems: system ? [systemAsJson(system)] : [],
    apps: sortedBy(apps, ({ file }) => file).map((app) => appAsJson(app, quote)),
    components: sortedBy(components, ({ file }) => file).map((it) => componentAsJson(it, quote)),
    modules: root?.kind === "module" ? [moduleAsJson(root.module)] : [],
  };
}

function systemAsJson(system: System): object {
  const users = sortedBy(system.userBindings, ([name]) => name);
  return {
    name: system.name,
    path: system.file,
    watchdogKick: String(system.externalWatchdogKick ?? ""),
    apps: namesOf(system.apps),
    commands: sortedBy(system.commands, ({ name }) => name.value).map(({ name, path }) => {
      return { name: name.value, exePath: path.value };
    }),
    modules: system.modules.map((module) => ({ optional: module.optional, info: moduleAsJson(module) })),
    users: users.map(([name, bindings]) => ({
      name,
      bindings: sortedBy(bindings, ({ clientName }) => clientName).map((it) =>
        bindingAsJson(it, "user", name),
      ),
    })),
  };
}

function moduleAsJson({ name, file }: KernelModule): object {
  return { name, path: file };
}

function appAsJson(app: App, quote: Quoter): object {
  const { settings, bundles, preloaded } = app;
  return {
    name: app.name,
    path: app.file,
    version: app.version,
    isSandboxed: settings.sandboxed?.value ?? true,
    startTrigger: settings.start?.value ?? "auto",
    isPreBuilt: /\.app["']?$/.test(quote(app.span)),
    preloadedMd5: preloaded?.kind === "pinned" ? preloaded.md5 : "",
    processEnvs: app.processGroups.map(() => ({})),
    groups: sortedBy(new Set(app.groups.map(({ value }) => value)), String),
    components: namesOf(app.components),
    executables: app.executables.map(({ name, components }) => {
      return { name, path: `app/${app.name}/obj/${name}/${name}`, components: namesOf(components) };
    }),
    bundled: { files: items(bundles.files), dirs: items(bundles.dirs), binaries: items(bundles.binaries) },
    required: requiredAsJson(app.requires),
    modules: inOrder(app.requires.modules).map(({ optional, span }) => ({ optional, name: quote(span) })),
    limits: Object.fromEntries(LIMITS.map((name) => [name, settings[name]?.value ?? DEFAULTS[name]])),
    watchdog: {
      action: settings.watchdogAction?.value ?? "",
      timeout: settings.watchdogTimeout?.value ?? "",
      maxTimeout: settings.maxWatchdogTimeout?.value ?? "",
    },
    interfaces: {
      preBuilt: endpointsAsJson(app, ({ built }) => !built),
      extern: endpointsAsJson(app, ({ built, isExtern }) => built !== undefined && isExtern),
    },
  };
}

function endpointsAsJson(app: App, isWanted: (endpoint: Endpoint) => boolean): object {
  const wanted = sortedBy(app.endpoints.filter(isWanted), ({ name }) => name);
  const interfaceOf = ({ name, api, built, optional }: Endpoint): object => {
    return {
      name: built?.use.name ?? name,
      path: api?.path ?? "",
      manualStart: built?.use.manualStart ?? optional,
    };
  };
  const client = (endpoint: Endpoint): object => {
    const binding = app.bindings.find(({ clientName }) => clientName === endpoint.name);
    return {
      name: endpoint.name,
      interface: { ...interfaceOf(endpoint), optional: endpoint.optional },
      binding: binding
        ? bindingAsJson(binding, binding.origin === "sdef" ? "app" : "internal", app.name)
        : {},
    };
  };
  const server = (endpoint: Endpoint): object => {
    return {
      name: endpoint.name,
      interface: { ...interfaceOf(endpoint), async: endpoint.built?.use.async ?? false },
    };
  };
  return {
    clients: wanted.filter(({ role }) => role === "client").map(client),
    servers: wanted.filter(({ role }) => role === "server").map(server),
  };
}

function bindingAsJson(
  { clientName, serverAgent, serverName }: Binding,
  type: string,
  agent: string,
): object {
  const isInternal = type === "internal" && serverAgent.kind === "app" && serverAgent.name === agent;
  return {
    client: { type, agent, interface: clientName },
    server: {
      type: isInternal ? "internal" : serverAgent.kind,
      agent: serverAgent.name,
      interface: serverName,
    },
  };
}

function componentAsJson(component: Component, quote: Quoter): object {
  const { sources, flags, libraries, bundles } = component;
  const sourcesIn = (language: string): string[] => {
    return sources.filter((source) => source.language === language).map(({ path }) => path);
  };
  const libraryFlags = (isStatic: boolean): string[] => {
    return libraries.filter((library) => library.isStatic === isStatic).flatMap((library) => library.flags);
  };
  const typesOnly = component.interfaces.filter(({ role }) => role === "types");
  return {
    name: component.name,
    path: component.file,
    sources: { c: sourcesIn("c"), cxx: sourcesIn("cxx") },
    staticLibs: sortedBy(libraryFlags(true), String),
    externalBuild: component.externalBuild,
    components: namesOf(component.subComponents.map((sub) => sub.component)),
    modules: inOrder(component.requires.modules).map(({ span }) => quote(span)),
    compiler: {
      flags: { cFlags: flags.c, cxxFlags: flags.cxx, ldFlags: [...flags.link, ...libraryFlags(false)] },
    },
    bundled: { files: items(bundles.files), dirs: items(bundles.dirs) },
    required: requiredAsJson(component.requires),
    api: { types: typesOnly.map(({ name, api }) => ({ name, path: api.path })) },
  };
}

function requiredAsJson({ files, dirs, devices }: Requirements): object {
  return { files: items(files), dirs: items(dirs), devices: items(devices) };
}

function items(mappings: readonly FileMapping[]): object[] {
  return mappings.map(({ source, destination, permissions }) => ({ source, dest: destination, permissions }));
}

function inOrder(requirements: readonly ModuleRequirement[]): ModuleRequirement[] {
  return sortedBy(requirements, ({ name }) => name);
}

function namesOf(things: readonly { readonly name: string }[]): string[] {
  return things.map(({ name }) => name);
}
