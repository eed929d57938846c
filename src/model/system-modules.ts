import type { Definition, Section } from "../syntax/definition/tree.ts";
import { type Span, startOf } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import type { Context } from "./context.ts";
import { findModule, leavesOutModules, moduleEntries, readParams } from "./module.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { readValues } from "./settings.ts";
import { Changes, inOrder, type Keyed, stemOf } from "./system-changes.ts";
import { reportListedTwice } from "./system-repeats.ts";
import type { KernelModule } from "./types.ts";

export interface SystemModules {
  /** Sorted by name. */
  readonly all: readonly KernelModule[];
  readonly dropped: ReadonlyMap<string, Span>;
  readonly isIncomplete: boolean;
}

export function readSystemModules(definition: Definition, context: Context): SystemModules {
  const { reader } = context;
  const entries = inOrder(definition.sections, (one) => {
    return moduleEntries(one, reader).map((entry) => {
      return { ...entry, key: stemOf(reader.scope.expand(entry.path)), span: entry.path.span };
    });
  });
  const changes = new Changes(definition, "kernelModules", entries, reader);
  const found = new Map<string, { readonly module: KernelModule; readonly entry: Keyed<string> }>();
  let isIncomplete = mayHaveLost(definition, "kernelModules", "kernelModule");
  for (const entry of leavesOutModules(reader) ? [] : changes.kept) {
    const module = findModule(entry, context);
    const first = module && found.get(module.name);
    if (!module) isIncomplete = true;
    else if (first) {
      const isSameFile = module.file === first.module.file;
      reportListedTwice(
        { list: "kernelModules", first: first.entry, again: entry, isSameFile },
        definition,
        reader,
      );
    } else {
      const blocks = changes.overridesOf(entry.key);
      for (const { path } of blocks) reader.refer(path.span, startOf(module.file));
      const settings = blocks.flatMap(({ overrides }) => overrides);
      found.set(module.name, { module: overridden(module, settings, reader), entry });
    }
  }
  const all = Array.from(found.values(), ({ module }) => module);
  return { all: sortedBy(all, ({ name }) => name), dropped: changes.dropped, isIncomplete };
}

/** Parameters that the system does not name keep their values. */
function overridden(module: KernelModule, settings: readonly Section[], reader: Reader): KernelModule {
  const { load, optional } = readValues(settings, reader);
  return {
    ...module,
    loadManual: load ? load.value === "manual" : module.loadManual,
    optional: optional ? optional.value === true : module.optional,
    params: new Map([...module.params, ...readParams(settings, reader)]),
  };
}
