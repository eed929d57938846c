import { printConfig } from "../../config/print.ts";
import { type ConfigNode, childrenOf, stem } from "../../config/tree.ts";
import { byBytes } from "../../text/order.ts";
import type { Bundle, Item, Part } from "../contents/inspector.ts";
import { appConfigs, appsOf, configOf, isSameItem, systemOf } from "../contents/queries.ts";
import { failLimit, LIMITS } from "../format/limits.ts";
import { type AppSummary, summarizeApps } from "./summary.ts";

/** What is added has no `old`, and what is removed no `new`. */
export interface Change<T> {
  readonly name: string;
  readonly change: "added" | "removed" | "changed";
  readonly old?: T;
  readonly new?: T;
}

export type FileFacts = Pick<Item, "kind" | "size" | "md5"> & {
  readonly mode: string;
  readonly target?: string;
};

export interface Changes {
  /** Absent if either bundle leaves the files out. */
  readonly files?: readonly Change<FileFacts>[];
  /** Values are in config text. */
  readonly config: readonly Change<string>[];
  /** From a client interface to its server, as an .sdef would write it. */
  readonly bindings: readonly Change<string>[];
}

export interface Difference {
  readonly oldSize: number;
  readonly newSize: number;
  readonly system: Changes;
  readonly apps: readonly (Change<AppSummary> & Changes)[];
}

export function diffBundles(old: Bundle, next: Bundle): Difference {
  const [before, after] = [appSide(old), appSide(next)];
  const apps = changesBetween(before.summaries, after.summaries, () => false).flatMap((app) => {
    const { name } = app;
    const [oldConfig, newConfig] = [before.configs.get(name), after.configs.get(name)];
    const files = fileChanges(
      app.old ? itemsOf(before.parts.get(name)) : new Map(),
      app.new ? itemsOf(after.parts.get(name)) : new Map(),
    );
    const config =
      app.change === "changed" ? changesBetween(settingsOf(oldConfig), settingsOf(newConfig)) : [];
    const bindings = changesBetween(new Map(bindingsOf(oldConfig)), new Map(bindingsOf(newConfig)));
    const isSame = app.old?.md5 === app.new?.md5 && isPreloaded(app.old) === isPreloaded(app.new);
    return isSame && isEmpty({ files, config, bindings }) ? [] : { ...app, files, config, bindings };
  });
  return {
    oldSize: old.size,
    newSize: next.size,
    system: systemChanges(systemOf(old), systemOf(next)),
    apps,
  };
}

export function isEmpty({ files = [], config, bindings }: Changes): boolean {
  return files.length + config.length + bindings.length === 0;
}

function isPreloaded(app: AppSummary | undefined): boolean {
  return app?.delivery === "preloaded";
}

interface AppSide {
  readonly summaries: ReadonlyMap<string, AppSummary>;
  readonly parts: ReadonlyMap<string, Part>;
  readonly configs: ReadonlyMap<string, ConfigNode | undefined>;
}

function appSide(bundle: Bundle): AppSide {
  const summaries = new Map(summarizeApps(bundle).map((app) => [app.name, app]));
  return { summaries, parts: appsOf(bundle), configs: appConfigs(bundle) };
}

function itemsOf(app: Part | undefined): ReadonlyMap<string, Item> | undefined {
  return app?.items.size ? app.items : undefined;
}

function systemChanges(old: Part | undefined, next: Part | undefined): Changes {
  const settings = (system: Part | undefined): Map<string, string> => {
    const trees = ["modules", "framework"].map(
      (name) => [name, configOf(system, `config/${name}.cfg`)] as const,
    );
    return settingsOf(stem(trees));
  };
  const bindings = (system: Part | undefined): Map<string, string> => {
    const users = childrenOf(configOf(system, "config/users.cfg"));
    return new Map([...users].flatMap(([user, config]) => bindingsOf(config, `<${user}>.`)));
  };
  return {
    // The links are told of as apps.
    files: fileChanges(old?.items ?? new Map(), next?.items ?? new Map())?.filter(
      ({ name }) => !name.startsWith("apps/"),
    ),
    config: changesBetween(settings(old), settings(next)),
    bindings: changesBetween(bindings(old), bindings(next)),
  };
}

function fileChanges(
  old: ReadonlyMap<string, Item> | undefined,
  next: ReadonlyMap<string, Item> | undefined,
): Change<FileFacts>[] | undefined {
  if (!old || !next) return undefined;
  return changesBetween(old, next, isSameItem)
    .filter((item) => item.change === "changed" || (item.old ?? item.new)?.kind !== "folder")
    .map((item) => ({ ...item, old: item.old && factsOf(item.old), new: item.new && factsOf(item.new) }));
}

function factsOf({ kind, size, md5, mode, target }: Item): FileFacts {
  return { kind, size, md5, mode: mode.toString(8), target: target || undefined };
}

/** Every value but the bindings, by path. */
function settingsOf(config: ConfigNode | undefined): Map<string, string> {
  const values = new Map<string, string>();
  const visit = (path: string, node: ConfigNode): void => {
    if (values.size > LIMITS.entries) failLimit("the number of config values", LIMITS.entries);
    if (node.type !== "stem") values.set(path, printConfig(node).trimEnd());
    for (const [name, child] of childrenOf(node)) visit(`${path}/${name}`, child);
  };
  for (const [name, child] of childrenOf(config)) if (name !== "bindings") visit(name, child);
  return values;
}

function bindingsOf(config: ConfigNode | undefined, prefix = ""): [string, string][] {
  return Array.from(childrenOf(childrenOf(config).get("bindings")), ([client, binding]) => {
    const [app, user, service] = ["app", "user", "interface"].map((key) => {
      const node = childrenOf(binding).get(key);
      return node?.type === "string" ? node.value : undefined;
    });
    return [prefix + client, `${app ?? `<${user}>`}.${service}`];
  });
}

function changesBetween<T>(
  old: ReadonlyMap<string, T>,
  next: ReadonlyMap<string, T>,
  isSame: (left: T, right: T) => boolean = Object.is,
): Change<T>[] {
  return [...new Set([...old.keys(), ...next.keys()])].sort(byBytes).flatMap((name): Change<T>[] => {
    const [before, after] = [old.get(name), next.get(name)];
    if (before !== undefined && after !== undefined && isSame(before, after)) return [];
    const change = before === undefined ? "added" : after === undefined ? "removed" : "changed";
    return [{ name, change, old: before, new: after }];
  });
}
