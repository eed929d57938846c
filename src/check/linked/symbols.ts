import { basename } from "node:path";
import { type Linkage, symbolsBoundOnLoad, symbolsUsedBy } from "../../elf/queries.ts";
import type { Component, Executable } from "../../model/types.ts";
import { type Diagnostic, error, type Note, startOf, warning } from "../../text/diagnostic.ts";
import { nearest } from "../../text/suggest.ts";
import { realLegatoNotes } from "../../toolchain/built-in-coverage.ts";
import type { LinkedContext, LinkedFile, ShippedFile } from "./context.ts";

// A linker leaves a shared library's symbols for the loader to find, so a missing one shows only on the device.

interface Part {
  readonly component: Component;
  readonly library: LinkedFile;
}

const SHARED_LIBRARY = /\.so(?:\.[\d.]+)?$/;

/** The symbols that a program's components use, and that nothing in its process will define. */
export function checkSymbols(
  context: LinkedContext,
  executable: Executable,
  program: LinkedFile,
  bundled: readonly ShippedFile[],
): Diagnostic[] {
  const parts = executable.components.flatMap((component) => {
    const library = context.libraryOf(component);
    return library ? [{ component, library }] : [];
  });
  const linked = [program, ...parts.map(({ library }) => library)];
  const bundledLibraries = bundled.filter(({ path }) => SHARED_LIBRARY.test(path));
  const roots = new Map([
    ...linked.map(({ path }) => [basename(path), path] as const),
    ...bundledLibraries.map(({ path, source }) => [basename(path), source] as const),
  ]);
  const paths = withAllNeeded(
    context,
    roots,
    linked.flatMap((it) => it.searchPath()),
  );
  // A library that only the device has could define anything.
  if (!paths) return [];

  const loaded = [...paths.values()].flatMap((path) => context.linkageAt(path) ?? []);
  return undefinedSymbols(context, executable, parts, loaded);
}

function undefinedSymbols(
  context: LinkedContext,
  executable: Executable,
  parts: readonly Part[],
  loaded: readonly Linkage[],
): Diagnostic[] {
  const loadsMore = parts.some(({ library }) => context.linkageAt(library.path)?.imports.includes("dlopen"));
  return parts.flatMap(({ component, library }) => {
    const imports = context.linkageAt(library.path)?.imports ?? [];
    const missing = imports.filter((symbol) => !loaded.some(({ exports }) => exports.has(symbol)));
    const vital = missing.length > 0 && !loadsMore ? neededToStart(component, library) : [];
    return missing.sort().map((symbol) => {
      const message = `component '${component.name}' uses '${symbol}', which nothing in executable '${executable.name}' defines`;
      const isFatal = vital.includes(symbol);
      const effect = isFatal
        ? "the process would die as it starts"
        : "the process would die on first calling it";
      const notes = [{ message: effect }, ...adviceFor(context, symbol, component, loaded)];
      return (isFatal ? error : warning)("undefined-symbol", message, startOf(component.file), { notes });
    });
  });
}

/** Other calls may never be made: working programs have servers that leave functions out, and dead code. */
function neededToStart(component: Component, library: LinkedFile): string[] {
  const calls = library.objects.flatMap(({ path }) => symbolsUsedBy(initializerOf(component), path));
  return [...symbolsBoundOnLoad(library.path), ...calls];
}

function initializerOf({ name }: Component): string {
  return `_${name}_COMPONENT_INIT`;
}

/** `roots` and all that they need, by name; nothing if one of those cannot be found. */
function withAllNeeded(
  context: LinkedContext,
  roots: ReadonlyMap<string, string>,
  searchPath: readonly string[],
): Map<string, string> | undefined {
  const paths = new Map(roots);
  for (const path of paths.values()) {
    context.dependOn(path);
    const linkage = context.linkageAt(path);
    if (!linkage) continue;
    for (const name of linkage.needed.filter((needed) => !paths.has(needed))) {
      const found = context.findLibrary(name, searchPath);
      if (found === undefined) return undefined;
      paths.set(name, found);
    }
  }
  return paths;
}

function adviceFor(
  { sdk }: LinkedContext,
  symbol: string,
  component: Component,
  loaded: readonly Linkage[],
): Note[] {
  if (symbol === initializerOf(component))
    return [{ message: "add 'COMPONENT_INIT { }' to one of its sources" }];
  const aboutSdk = sdk.kind === "built-in" ? realLegatoNotes([symbol]) : [];
  if (aboutSdk.length > 0) return aboutSdk;
  // Among thousands of symbols, some are near any short name by chance.
  const kin = loaded.flatMap(({ exports }) =>
    [...exports].filter((name) => name.startsWith(symbol.slice(0, 3))),
  );
  const similar = nearest(symbol, kin);
  return [
    ...(similar ? [{ message: `did you mean '${similar}'?` }] : []),
    {
      message:
        "define it, or require the component or library that does; a component exports only what is LE_SHARED",
    },
  ];
}
