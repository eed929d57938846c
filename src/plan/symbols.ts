import { basename, dirname, isAbsolute } from "node:path";
import type { Disk } from "../execute/disk.ts";
import type { Executable } from "../model/types.ts";
import { type Diagnostic, error, type Note, startOf, warning } from "../text/diagnostic.ts";
import { nearest } from "../text/suggest.ts";
import { realLegatoNotes } from "../toolchain/built-in-coverage.ts";
import type { Linked } from "./c/link.ts";
import { planComponent } from "./component.ts";
import { oncePerBuild, type PlanContext } from "./context.ts";
import type { Copy } from "./copies.ts";
import { type Elf, readElf } from "./elf.ts";

// A linker leaves a shared library's symbols for the loader to find, so a missing one shows only on the device.

const SHARED_LIBRARY = /\.so(?:\.[\d.]+)?$/;

const elfAt: (context: PlanContext, path: string) => Elf | undefined = oncePerBuild((_, path) =>
  readElf(path),
);

/** The symbols that a program's components use, and that nothing in its process will define. */
export function checkSymbols(
  context: PlanContext,
  disk: Disk,
  executable: Executable,
  program: Linked,
  bundled: readonly Copy[],
): Diagnostic[] {
  const parts = executable.components.flatMap((component) => {
    const { library } = planComponent(context, component);
    return library ? [{ component, library }] : [];
  });
  const linked = [program, ...parts.map(({ library }) => library)];
  const bundledLibraries = bundled.filter(({ path }) => SHARED_LIBRARY.test(path));
  const roots = new Map([
    ...linked.map(({ path }) => [basename(path), path] as const),
    ...bundledLibraries.map(({ path, source }) => [basename(path), source] as const),
  ]);
  const loaded = loadAll(
    context,
    disk,
    roots,
    linked.flatMap((it) => it.searchPath()),
  );
  // A library that only the device has could define anything.
  if (!loaded) return [];

  const loadsMore = parts.some(({ library }) => elfAt(context, library.path)?.imports.includes("dlopen"));
  return parts.flatMap(({ component, library }) => {
    const imports = elfAt(context, library.path)?.imports ?? [];
    const missing = imports.filter((symbol) => !loaded.some(({ exports }) => exports.has(symbol)));
    return missing.sort().map((symbol) => {
      const message = `component '${component.name}' uses '${symbol}', which nothing in executable '${executable.name}' defines`;
      const notes = adviceFor(context, symbol, loaded);
      return (loadsMore ? warning : error)("undefined-symbol", message, startOf(component.file), { notes });
    });
  });
}

/** `roots` and all that they need; nothing if one of those cannot be found. */
function loadAll(
  context: PlanContext,
  disk: Disk,
  roots: ReadonlyMap<string, string>,
  searchPath: readonly string[],
): Elf[] | undefined {
  const paths = new Map(roots);
  const loaded: Elf[] = [];
  for (const path of paths.values()) {
    disk.observe(path);
    const elf = elfAt(context, path);
    if (!elf) continue;
    loaded.push(elf);
    for (const name of elf.needed.filter((needed) => !paths.has(needed))) {
      const folders = isAbsolute(name) ? [dirname(name)] : searchPath;
      const found = disk.lookUp({ folders, names: [basename(name)] }).find((it) => elfAt(context, it));
      if (found === undefined) return undefined;
      paths.set(name, found);
    }
  }
  return loaded;
}

function adviceFor({ sdk }: PlanContext, symbol: string, loaded: readonly Elf[]): Note[] {
  const aboutSdk = sdk.kind === "built-in" ? realLegatoNotes([symbol]) : [];
  if (aboutSdk.length > 0) return aboutSdk;
  const similar = nearest(
    symbol,
    loaded.flatMap(({ exports }) => [...exports]),
  );
  return [
    ...(similar ? [{ message: `did you mean '${similar}'?` }] : []),
    {
      message:
        "define it, or require the component or library that does; a component exports only what is LE_SHARED",
    },
  ];
}
