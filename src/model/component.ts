import { basename, dirname, join } from "node:path";
import { type Definition, type Section, type Word, within } from "../syntax/definition/tree.ts";
import { error, type Span, warning } from "../text/diagnostic.ts";
import { loadsSiblingsInReverse } from "../toolchain/release.ts";
import { readApiUses } from "./api-uses.ts";
import { readAssets } from "./assets.ts";
import type { Context } from "./context.ts";
import { readExternalBuild, readFlags } from "./flags.ts";
import { readLibrary } from "./libraries.ts";
import { readBundles, readDeviceNeeds } from "./mappings.ts";
import { readModuleRequirements } from "./module.ts";
import { sanitise } from "./names.ts";
import { readOnce } from "./once.ts";
import { expand, find, folderFromCwd, type Wanted } from "./paths.ts";
import { readPools } from "./pools.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { withOptions, wordsOf } from "./settings.ts";
import { readSources } from "./sources.ts";
import type { Component, Library } from "./types.ts";

export const COMPONENT_FILE = "Component.cdef";

const FOREIGN_SECTIONS: Readonly<Record<string, string>> = { javaPackage: "Java", pythonPackage: "Python" };

/** `nothing` for a word that comes out empty, which is the way to leave a component out. */
export function findComponent(
  word: Word,
  namedIn: string,
  context: Context,
): Component | "nothing" | undefined {
  const { reader } = context;
  const name = expand(word, reader);
  if (!name) return "nothing";
  const file = find(word, componentSearch(dirname(namedIn), context), reader, name);
  return file === undefined ? undefined : loadComponent(file, word.span, context);
}

export function componentSearch(firstFolder: string | undefined, { search }: Context): Wanted {
  return {
    what: "component",
    folders: firstFolder === undefined ? search.components : [firstFolder, ...search.components],
    suffixes: [`/${COMPONENT_FILE}`],
  };
}

export function loadComponent(file: string, span: Span | undefined, context: Context): Component | undefined {
  const { reader } = context;
  const dir = reader.files.realPath(dirname(file));
  const dependency = {
    what: "component",
    path: dir,
    span,
    nameOf: (path: string): string => basename(path),
  } as const;
  return readOnce(context.components, dependency, reader, () => {
    return reader.read(join(dir, basename(file)), "cdef", span, (definition, buildDir) => {
      return readComponent(definition, buildDir, context);
    });
  });
}

/** Each once, and each after those that it requires. */
export function inLoadOrder(listed: readonly Component[]): Component[] {
  const ordered = new Set<Component>();
  // A stack of its own, since a chain of components can be longer than the engine's.
  const pending = listed.toReversed().map((component) => ({ component, isReady: false }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { component, isReady } = next;
    if (isReady) ordered.add(component);
    if (ordered.has(component)) continue;
    pending.push({ component, isReady: true });
    for (const sub of component.subComponents.toReversed())
      pending.push({ component: sub.component, isReady: false });
  }
  return [...ordered];
}

/** The entries of one list in a definition file, in the order in which the release loads them. */
export function asLoaded<T>(written: T[], { options }: Reader): T[] {
  return loadsSiblingsInReverse(options.sdk.release) ? written.toReversed() : written;
}

function readComponent(definition: Definition, buildDir: string, context: Context): Component {
  const { reader } = context;
  const { sections, path: file } = definition;
  const dir = dirname(file);
  const provides = within(sections, "provides");
  const requires = within(sections, "requires");
  const { sources, hasLostSome: hasLostSources } = readSources(sections, file, context);
  const uses = readApiUses(sections, context);
  const required = requires.flatMap((section) => {
    const written = withOptions([section], "component", reader).map(({ path, chosen }) => {
      const component = findComponent(path, file, context);
      return { component, provideHeader: chosen.has("provide-header"), span: path.span };
    });
    return asLoaded(written, reader);
  });
  const subComponents = required.flatMap(({ component, provideHeader, span }) => {
    return typeof component === "object" ? [{ component, provideHeader, span }] : [];
  });
  const librariesIn = (block: readonly Section[]): Library[] => {
    return wordsOf(block, "lib", reader).flatMap((word) => readLibrary(word, dir, reader) ?? []);
  };
  const component: Component = {
    name: sanitise(basename(dir)),
    dir,
    file,
    buildDir,
    sources,
    flags: readFlags(sections, "kept", reader),
    externalBuild: readExternalBuild(sections, reader),
    interfaces: uses.interfaces,
    subComponents,
    headerDirs: wordsOf(provides, "headerDir", reader).flatMap((word) => folderFromCwd(word, reader) ?? []),
    libraries: [...librariesIn(requires), ...subComponents.flatMap((sub) => sub.component.providedLibraries)],
    providedLibraries: librariesIn(provides),
    pools: readPools(sections, uses, reader),
    assets: readAssets(definition, reader),
    bundles: readBundles(sections, file, reader, (problem, path) => {
      context.absentFiles.push({ path, bundlerDir: dir, problem });
    }),
    requires: { modules: readModuleRequirements(requires, context), ...readDeviceNeeds(sections, reader) },
  };
  checkOneWayToBuild(component, sections, reader);
  const isForeign = refuseForeignLanguages(sections, reader);
  const hasLostParts = hasLostSources || uses.hasLostSome || required.some((sub) => !sub.component);
  if (
    isForeign ||
    hasLostParts ||
    mayHaveLost(definition, "sources", "provides", "requires", "api", "component", "bundles")
  ) {
    context.incomplete.add(component);
  }
  return component;
}

function checkOneWayToBuild(
  { sources, externalBuild }: Component,
  sections: readonly Section[],
  reader: Reader,
): void {
  if (sources.length === 0 || externalBuild.length === 0) return;
  const span = sections.find((section) => section.name === "externalBuild")?.nameSpan;
  const message =
    "a component cannot have both 'sources:' and 'externalBuild:'; move one into a component of its own";
  reader.report(error("conflicting-sections", message, span));
}

function refuseForeignLanguages(sections: readonly Section[], reader: Reader): boolean {
  const foreign = sections.filter((section) => section.name in FOREIGN_SECTIONS);
  const diagnose = reader.options.purpose === "build" ? error : warning;
  for (const { name, nameSpan } of foreign) {
    const wayOut =
      name === "pythonPackage"
        ? "Legato dropped 'pythonPackage:' after 21.05; ship the scripts with 'bundles:' and start them with 'run:'"
        : "build its app with Legato's own 'mkapp -b', and list the .app file in 'apps:'";
    const message = `mktools does not build ${FOREIGN_SECTIONS[name]} components`;
    reader.report(diagnose("not-supported", message, nameSpan, { notes: [{ message: wayOut }] }));
  }
  return foreign.length > 0;
}
