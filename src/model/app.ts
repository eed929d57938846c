import { basename } from "node:path";
import { appSettings, watchdogSettings } from "../syntax/definition/sections/common.ts";
import { type Definition, entriesOf, type Section, valuesOf, within } from "../syntax/definition/tree.ts";
import { error, type Located, type Span, startOf } from "../text/diagnostic.ts";
import { groupedBy } from "../text/order.ts";
import { readAppBindings } from "./app-bindings.ts";
import { type BindingTable, bindToFramework, listBindings, serverIn } from "./bindings.ts";
import type { Context } from "./context.ts";
import { AppEndpoints } from "./endpoints.ts";
import { type ExecutableDraft, readComponentList, readExecutables } from "./executables.ts";
import { readBundles, readDeviceNeeds, readPermissions } from "./mappings.ts";
import { readModuleRequirements } from "./module.ts";
import { sanitise, withoutRepeats } from "./names.ts";
import { expand } from "./paths.ts";
import { readProcessGroups } from "./processes.ts";
import { mayHaveLost, type Reader } from "./reader.ts";
import { pick, readPairs, readValues, wordsOf } from "./settings.ts";
import type { App, AppSettings } from "./types.ts";

/** An app as its own file describes it. A system may still override its settings and bind its clients. */
export interface AppDraft {
  /** Its file's name, which is how an .sdef calls it. */
  readonly listedName: string;
  readonly facts: Omit<App, "executables" | "endpoints" | "bindings">;
  readonly executables: readonly ExecutableDraft[];
  readonly endpoints: AppEndpoints;
  readonly bindings: BindingTable;
}

export function loadApp(file: string, span: Span | undefined, context: Context): AppDraft | undefined {
  return context.reader.read(file, "adef", span, (definition, buildDir) => {
    return readApp(definition, span ?? startOf(file), buildDir, context);
  });
}

export function finishApp({ facts, executables, endpoints, bindings }: AppDraft): App {
  const all = endpoints.all();
  const byExecutable = groupedBy(all, ({ built }) => built?.executable);
  return {
    executables: executables.map(({ name, components, span }) => {
      return {
        name,
        app: facts.name,
        components,
        span,
        sources: [],
        endpoints: byExecutable.get(name) ?? [],
      };
    }),
    endpoints: all,
    bindings: listBindings(all, bindings),
    ...facts,
  };
}

/** Outside a system, the only servers that can be looked up are the app's own. */
export function finishLoneApp(draft: AppDraft): App {
  const { listedName, facts, endpoints, bindings } = draft;
  for (const [client, binding] of bindings) {
    const { pending } = binding;
    if (!pending || ![listedName, facts.name].includes(pending.app.text)) continue;
    bindings.set(client, { ...binding, ...serverIn(facts.name, endpoints, pending.name) });
  }
  // Whether an extern client is bound is for the system to say.
  bindToFramework(
    endpoints.all().filter((endpoint) => !endpoint.isExtern),
    bindings,
  );
  return finishApp(draft);
}

export function readGroups(sections: readonly Section[], reader: Reader): Located<string>[] {
  return wordsOf(sections, "groups", reader).map(({ text, span }) => {
    if (!/^[A-Za-z_][\w-]*$/.test(text)) {
      reader.report(
        error("invalid-name", `'${text}' cannot name a group: use letters, digits, '_' and '-'`, span),
      );
    }
    return { value: text, span };
  });
}

function readApp(definition: Definition, span: Span, buildDir: string, context: Context): AppDraft {
  const { reader } = context;
  const { sections, path: file } = definition;
  const listedName = basename(file, ".adef");
  const name = sanitise(listedName);
  const executables = readExecutables(sections, file, context);
  const loose = readComponentList(wordsOf(sections, "components", reader), file, context);
  const lists = [...executables, loose];
  const components = [...new Set(lists.flatMap((list) => list.components))];
  const bundles = readBundles(sections, file, reader);
  const requires = within(sections, "requires");
  const mayHaveLostSome = mayHaveLost(definition, "executables", "extern");
  const isIncomplete =
    mayHaveLostSome ||
    mayHaveLost(definition, "bundles", "file", "dir", "processes", "run", "requires", "components") ||
    lists.some((list) => list.isIncomplete);
  const endpoints = new AppEndpoints({ name, executables, bundles, mayHaveLostSome }, sections, context);
  const entries = entriesOf(sections, "bindings", "bindings");
  const bindings = readAppBindings(entries, { name, endpoints, components, bundles, isIncomplete }, reader);
  const settings = pick<AppSettings>(readValues(sections, reader), appSettings, watchdogSettings);
  const facts: AppDraft["facts"] = {
    name,
    file,
    span,
    buildDir,
    version: readVersion(sections, reader),
    settings,
    isWrittenUnsandboxed: settings.sandboxed?.value === false,
    groups: readGroups(sections, reader),
    tags: readPairs(sections, "tags", reader),
    components,
    processGroups: readProcessGroups(sections, reader),
    bundles,
    requires: { modules: readModuleRequirements(requires, context), ...readDeviceNeeds(sections, reader) },
    configTrees: readConfigTrees(requires, name, reader),
    isIncomplete,
    mayLackBindings: mayHaveLost(definition, "bindings", "extern"),
  };
  return { listedName, facts, executables, endpoints, bindings };
}

function readVersion(sections: readonly Section[], reader: Reader): string {
  const word = valuesOf(sections, "version").at(-1);
  return [word && expand(word, reader), reader.options.versionSuffix].filter(Boolean).join(".");
}

function readConfigTrees(
  requires: readonly Section[],
  app: string,
  reader: Reader,
): Map<string, "read" | "write"> {
  const trees = entriesOf(requires, "configTree", "trees").map(({ name, permissions }) => {
    const { write, execute } = readPermissions(
      permissions,
      { read: true, write: false, execute: false },
      reader,
    );
    if (execute)
      reader.report(error("invalid-permissions", "a config tree takes [r] or [w], not x", permissions?.span));
    return {
      name: name.text === "." ? app : name.text,
      span: name.span,
      access: write ? "write" : "read",
    } as const;
  });
  return new Map(withoutRepeats(trees, "config tree", reader).map(({ name, access }) => [name, access]));
}
