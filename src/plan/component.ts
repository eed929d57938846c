import { basename, join } from "node:path";
import type { Step } from "../execute/step.ts";
import { componentDefines } from "../generate/c/startup.ts";
import { linkWordsOf } from "../model/parts.ts";
import { libraryFileOf } from "../model/runtime.ts";
import type { Component } from "../model/types.ts";
import { type Argument, folderArgument, parseFlags } from "./c/arguments.ts";
import { includePath, userFlags } from "./c/flags.ts";
import type { Linked } from "./c/link.ts";
import { codePlannerOf } from "./code-planner.ts";
import { oncePerBuild, type PlanContext } from "./context.ts";
import { planExternalBuild } from "./external-build.ts";
import { planInterfaces } from "./interfaces.ts";
import { planLayout } from "./layout.ts";
import { libraryFlags, runPathFlags } from "./libraries.ts";
import { planMarshaller, planSdkLibrary } from "./sdk.ts";
import { planGeneratedUnit, planSources } from "./sources.ts";

export interface PlannedComponent {
  readonly component: Component;
  /** Only a component with sources has one. */
  readonly library?: Linked;
  /** After these, it and all its sub-components are built. */
  readonly steps: readonly Step[];
  /** Those of itself and its sub-components. They may make headers that its users include. */
  readonly externalBuilds: readonly Step[];
}

export const planComponent: (context: PlanContext, component: Component) => PlannedComponent = oncePerBuild(
  (context, component) => {
    const below = subComponentsOf(component).map((sub) => planComponent(context, sub));
    const steps = [...new Set(below.flatMap((sub) => sub.steps))];
    const externalBuilds = [...new Set(below.flatMap((sub) => sub.externalBuilds))];
    if (component.externalBuild.length > 0) {
      const step = planExternalBuild(context, component, component.externalBuild, steps);
      return { component, steps: [step], externalBuilds: [step] };
    }
    if (component.sources.length === 0) return { component, steps, externalBuilds };
    const library = planLibrary(context, component, below, externalBuilds);
    return { component, library, steps: [library.step], externalBuilds };
  },
  // Apps that are read back one by one each have a copy of a component that they share.
  ({ buildDir }) => buildDir,
);

/** At any depth, each once, and before those that it requires. */
export function subComponentsOf(component: Component): Component[] {
  const visited = new Set<Component>();
  const visit = (parent: Component): void => {
    for (const { component: sub } of parent.subComponents.toReversed()) {
      if (visited.has(sub)) continue;
      visit(sub);
      visited.add(sub);
    }
  };
  visit(component);
  return [...visited].reverse();
}

export function linkFlagsOf({ settings }: PlanContext, component: Component): Argument[] {
  return parseFlags(linkWordsOf(component), settings.cwd);
}

function planLibrary(
  context: PlanContext,
  component: Component,
  below: readonly PlannedComponent[],
  externalBuilds: readonly Step[],
): Linked {
  const { sdk, settings } = context;
  const { name, buildDir, sources } = component;
  const objectDir = join(buildDir, "obj");
  const generated = planInterfaces(context, component);
  const ownFlags = [
    ...includePath([generated.folder, ...externalDirsOf(component), ...headerDirsOf(component)]),
    ...componentDefines(name, sdk.release),
    ...component.pools.filter(({ api }) => !api).map((pool) => `-D_mem_${pool.name}_POOL_SIZE=,${pool.size}`),
  ];
  const needs = [generated.step, ...externalBuilds];
  const objects = [
    ...planSources(context, {
      logName: name,
      owner: component,
      sources,
      objectDir,
      ownFlags,
      flags: component.flags,
      needs,
    }),
    ...planGeneratedUnit(context, {
      name,
      logName: name,
      path: generated.unit,
      objectDir,
      generate: generated.step,
      beside: { ownFlags, needs },
      layout: planLayout(context, component),
    }),
    ...planMarshaller(context, component),
  ];

  const libraries = below.flatMap(({ library }) => library ?? []);
  const sdkLibrary = planSdkLibrary(context);
  const output = join(objectDir, libraryFileOf(name));
  // Without one, gold records the path that it writes to. Outside a bundle, a library may be renamed.
  const soname = settings.libraryDir === undefined ? [`-Wl,-soname,${basename(output)}`] : [];
  return codePlannerOf(context).linkLibrary({
    title: basename(output),
    output,
    language: sources.some(({ language }) => language === "cxx") ? "cxx" : "c",
    objects,
    libraries: [...libraries, sdkLibrary],
    needs: externalBuilds,
    flags: [
      "-shared",
      ...soname,
      ...libraryFlags(libraries).folders,
      ...userFlags(context, "link"),
      ...linkFlagsOf(context, component),
      ...externalLibraryFolders(below),
      ...runPathFlags(context, "library"),
      ...libraryFlags(libraries).names,
      ...sdkLibrary.flags,
    ],
  });
}

export function externalLibraryFolders(components: readonly PlannedComponent[]): Argument[] {
  return components
    .filter(({ component }) => component.externalBuild.length > 0)
    .map(({ component }) => folderArgument("-L", component.buildDir));
}

/** A sub-component with an external build has no interfaces, so its own folders stand in for them. */
function externalDirsOf({ subComponents }: Component): string[] {
  return subComponents.flatMap(({ component }) => {
    return component.externalBuild.length > 0 ? [component.dir, component.buildDir] : [];
  });
}

/** Its own, those of its sub-components, and those that these pass on with `[provide-header]`. */
function headerDirsOf(component: Component, visited: Set<Component> = new Set()): string[] {
  if (visited.has(component)) return [];
  visited.add(component);
  const inherited = component.subComponents.flatMap(({ component: sub }) => {
    const passedOn = sub.subComponents.filter(({ provideHeader }) => provideHeader);
    return [...passedOn.flatMap((entry) => headerDirsOf(entry.component, visited)), ...sub.headerDirs];
  });
  return [...inherited, ...component.headerDirs];
}
