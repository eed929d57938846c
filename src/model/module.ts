import { basename, dirname, isAbsolute, resolve } from "node:path";
import {
  blocksOf,
  type Definition,
  entriesOf,
  type Section,
  valuesOf,
  type Word,
  within,
} from "../syntax/definition/tree.ts";
import { error, type Span, startOf } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import { borrows } from "../toolchain/borrowed.ts";
import type { Context } from "./context.ts";
import { couldReach, pointsAt } from "./external-builds.ts";
import { readExternalBuild, readFlags } from "./flags.ts";
import { readBundles } from "./mappings.ts";
import { asWord, identifier, withoutRepeats } from "./names.ts";
import { readOnce } from "./once.ts";
import { expand, find, warnOfCwd } from "./paths.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { type ListedPath, readValues, withOptions, wordsOf } from "./settings.ts";
import { readSources } from "./sources.ts";
import type { KernelModule, ModuleObject, ModuleRequirement, SourceFile } from "./types.ts";

function nameOf(path: string): string {
  return basename(path, ".mdef");
}

/** The entries of `kernelModules:`, under either spelling. */
export function moduleEntries(sections: readonly Section[], reader: Reader): ListedPath[] {
  return ["kernelModules", "kernelModule"].flatMap((name) => withOptions(sections, name, reader));
}

/** The virtual device loads none, and those of a system for a real module need that module's kernel to build. */
export function leavesOutModules(reader: Reader): boolean {
  return borrows(reader.options.sdk);
}

export function findModule({ path: word, chosen }: ListedPath, context: Context): KernelModule | undefined {
  const { reader, search } = context;
  const name = expand(word, reader);
  const wanted = {
    what: "kernel module",
    folders: search.modules,
    suffixes: [name.endsWith(".mdef") ? "" : ".mdef"],
  };
  const file = find(word, wanted, reader, name);
  const module = file === undefined ? undefined : loadModule(file, word.span, context);
  return module && { ...module, span: word.span, optional: chosen.has("optional") };
}

export function loadModule(file: string, span: Span | undefined, context: Context): KernelModule | undefined {
  const { reader } = context;
  const dependency = { what: "module", path: reader.files.realPath(file), span, nameOf } as const;
  return readOnce(context.modules, dependency, reader, () => {
    return reader.read(file, "mdef", span, (definition, buildDir) =>
      readModule(definition, buildDir, context),
    );
  });
}

/** `block` is the inside of `requires:`. A `kernelModule:` block may also name its earlier `siblings`. */
export function readModuleRequirements(
  block: readonly Section[],
  context: Context,
  siblings: readonly ModuleObject[] = [],
): ModuleRequirement[] {
  if (leavesOutModules(context.reader)) return [];
  const requirements = moduleEntries(block, context.reader).flatMap((entry) => {
    const sibling = siblings.find(({ name }) => name === entry.path.text);
    const module = sibling ? { name: sibling.name, objects: [sibling] } : findModule(entry, context);
    if (!module) return [];
    const objects = module.objects.map((object) => object.name);
    return [{ name: module.name, objects, optional: entry.chosen.has("optional"), span: entry.path.span }];
  });
  return withoutRepeats(requirements, "required module", context.reader);
}

function readModule(definition: Definition, buildDir: string, context: Context): KernelModule {
  const { reader } = context;
  const { sections, path: file } = definition;
  const externalBuild = readExternalBuild(sections, reader);
  const scripts = within(sections, "scripts");
  readValues(scripts, reader);
  const script = (name: string): string | undefined => {
    const word = valuesOf(scripts, name).at(-1);
    return word && findFromCwd(word, "script", reader);
  };
  const params = readParams(sections, reader);
  const objects = [
    ...readBuiltObjects(definition, context),
    ...readPreBuilt(sections, externalBuild.length > 0, reader),
  ];
  checkOneWayToBuild(definition, reader);
  return {
    name: nameOf(file),
    file,
    span: startOf(file),
    buildDir,
    optional: false,
    loadManual: readValues(sections, reader).load?.value === "manual",
    objects: sortedBy(objects, (object) => object.preBuilt ?? `${object.name}.ko`),
    flags: readFlags(sections, "kept", reader),
    externalBuild,
    params,
    requires: readModuleRequirements(within(sections, "requires"), context),
    bundles: readBundles(sections, file, reader, (problem, path) => {
      const maker = { dir: dirname(file), externalBuild };
      // A build runs the commands, and then looks for the file.
      const isLookedForLater = externalBuild.length > 0 && reader.options.purpose === "build";
      const mayBeMade =
        isLookedForLater || pointsAt(maker, path, maker.dir) || couldReach(maker, path, reader);
      if (!mayBeMade) reader.report(problem);
    }),
    scripts: { install: script("install"), remove: script("remove") },
  };
}

export function readParams(sections: readonly Section[], reader: Reader): Map<string, string> {
  const params = entriesOf(sections, "params", "assignments").map(({ name, value }) => {
    return [identifier(asWord(name), "a parameter", reader), reader.scope.unquote(value.text)] as const;
  });
  return new Map(params);
}

function readBuiltObjects({ sections, path: file }: Definition, context: Context): ModuleObject[] {
  const objects: ModuleObject[] = [];
  const sources = readKernelSources(sections, file, context);
  if (sources.length > 0) objects.push({ name: nameOf(file), sources, requires: [], isSubModule: false });
  for (const block of blocksOf(sections, "kernelModule")) {
    const word = valuesOf(block, "name").at(-1);
    objects.push({
      name: word
        ? identifier(word, "a module", context.reader)
        : `${nameOf(file)}${++context.unnamedModules}`,
      sources: readKernelSources(block, file, context),
      requires: readModuleRequirements(within(block, "requires"), context, objects),
      isSubModule: true,
    });
  }
  return objects;
}

function readKernelSources(sections: readonly Section[], file: string, context: Context): SourceFile[] {
  const { sources } = readSources(sections, file, context);
  for (const { span } of sources.filter((source) => source.language !== "c")) {
    context.reader.report(error("invalid-source", "a kernel module can be built only from C", span));
  }
  return sources;
}

function readPreBuilt(sections: readonly Section[], isMadeLater: boolean, reader: Reader): ModuleObject[] {
  const objects = wordsOf(sections, "preBuilt", reader).flatMap((word) => {
    const written = expand(word, reader);
    if (!written.endsWith(".ko"))
      reader.report(error("invalid-source", `'${written}' is not a .ko file`, word.span));
    const preBuilt = isMadeLater
      ? resolve(reader.options.cwd, written)
      : findFromCwd(word, "module file", reader);
    const name = basename(written, ".ko");
    return preBuilt
      ? [{ name, span: word.span, sources: [], preBuilt, requires: [], isSubModule: false }]
      : [];
  });
  return withoutRepeats(objects, "module file", reader);
}

/** Legato's tools look only in the current directory. Beside the .mdef is what its author most likely meant. */
function findFromCwd(word: Word, what: string, reader: Reader): string | undefined {
  const name = expand(word, reader);
  const path = find(word, { what, folders: [reader.options.cwd, dirname(word.span.file)] }, reader, name);
  if (path && !isAbsolute(name)) warnOfCwd(word, name, reader);
  return path;
}

function checkOneWayToBuild(definition: Definition, reader: Reader): void {
  const named = (...names: string[]): Section | undefined => {
    return definition.sections.find((section) => names.includes(section.name));
  };
  const built = named("sources", "kernelModule");
  const ready = named("preBuilt", "externalBuild");
  if (built && ready) {
    const message = `a module cannot have both '${built.name}:' and '${ready.name}:'; remove one`;
    reader.report(error("conflicting-sections", message, ready.nameSpan));
  } else if (!built && !named("preBuilt") && !mayHaveLost(definition)) {
    reader.report(error("no-sources", "a module needs 'sources:' or 'preBuilt:'", startOf(definition.path)));
  }
}
