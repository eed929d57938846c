import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { flagOf, integerOf, nodeAt, textOf } from "../config/nodes.ts";

const DEFAULT_WATCHDOG_MILLISECONDS = 30_000;
const MOST_FILE_DESCRIPTORS = 1024;

export interface Item {
  readonly src: string;
  readonly dest: string;
  readonly isWritable: boolean;
}

export type Binding = { readonly service: string } & ({ readonly app: string } | { readonly user: string });

/** By the names of `prlimit`'s options. */
export type Limits = Readonly<Partial<Record<"core" | "fsize" | "memlock" | "nofile" | "stack", number>>>;

export interface ProcessSettings {
  readonly name: string;
  /** The executable, then its arguments. */
  readonly args: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  readonly priority: string;
  readonly limits: Limits;
  readonly faultAction: string;
  readonly watchdogAction: string;
  /** In milliseconds; -1 is never. */
  readonly watchdogTimeout: number;
  readonly maxWatchdogTimeout?: number;
}

export interface AppSettings {
  readonly name: string;
  readonly isSandboxed: boolean;
  readonly startsManually: boolean;
  readonly bundled: readonly Item[];
  readonly required: readonly Item[];
  readonly processes: readonly ProcessSettings[];
  readonly bindings: ReadonlyMap<string, Binding>;
}

/** What the system tree says of an app now. What it leaves out has a module's default, not the tools'. */
export function appSettings(system: ConfigNode, name: string): AppSettings {
  const app = nodeAt(system, "apps", name);
  const processes = [...childrenOf(nodeAt(app, "procs"))];
  return {
    name,
    isSandboxed: flagOf(nodeAt(app, "sandboxed")) ?? true,
    startsManually: flagOf(nodeAt(app, "startManual")) ?? false,
    bundled: ["files", "dirs"].flatMap((kind) => itemsOf(nodeAt(app, "bundles", kind))),
    required: ["files", "dirs", "devices"].flatMap((kind) => itemsOf(nodeAt(app, "requires", kind))),
    processes: processes.map(([process, node]) => processSettings(process, node, app)),
    bindings: bindingsOf(app),
  };
}

export function processSettings(name: string, node?: ConfigNode, app?: ConfigNode): ProcessSettings {
  const integer = (key: string): number | undefined => integerOf(nodeAt(node, key));
  const inherited = (key: string): ConfigNode | undefined => nodeAt(node, key) ?? nodeAt(app, key);
  const texts = (key: string): [string, string][] => {
    return Array.from(childrenOf(nodeAt(node, key)), ([child, value]) => [child, textOf(value) ?? ""]);
  };
  const maxWatchdogTimeout = integerOf(inherited("maxWatchdogTimeout"));
  return {
    name,
    args: texts("args").map(([, value]) => value),
    environment: Object.fromEntries(texts("envVars")),
    priority: textOf(nodeAt(node, "priority")) ?? "medium",
    limits: {
      core: integer("maxCoreDumpFileBytes") ?? 8192,
      fsize: integer("maxFileBytes") ?? 90_112,
      memlock: integer("maxLockedMemoryBytes") ?? 8192,
      nofile: Math.min(integer("maxFileDescriptors") ?? 256, MOST_FILE_DESCRIPTORS),
      stack: integer("maxStackBytes"),
    },
    faultAction: textOf(nodeAt(node, "faultAction")) ?? "ignore",
    watchdogAction: textOf(inherited("watchdogAction")) ?? "restart",
    watchdogTimeout: integerOf(inherited("watchdogTimeout")) ?? DEFAULT_WATCHDOG_MILLISECONDS,
    maxWatchdogTimeout: maxWatchdogTimeout && maxWatchdogTimeout > 0 ? maxWatchdogTimeout : undefined,
  };
}

/** Of an app or a user, by client interface. */
export function bindingsOf(owner: ConfigNode | undefined): Map<string, Binding> {
  const bindings = new Map<string, Binding>();
  for (const [client, node] of childrenOf(nodeAt(owner, "bindings"))) {
    const [service, app, user] = ["interface", "app", "user"].map((key) => textOf(nodeAt(node, key)));
    if (service && app) bindings.set(client, { service, app });
    else if (service && user) bindings.set(client, { service, user });
  }
  return bindings;
}

/** These apps, and all that would die of losing them as servers. */
export function withClients(system: ConfigNode, servers: ReadonlySet<string>): Set<string> {
  const apps = new Set(servers);
  // The clients added here are visited in their turn.
  for (const server of apps) {
    for (const [client, node] of childrenOf(nodeAt(system, "apps"))) {
      const bindings = [...bindingsOf(node).values()];
      if (bindings.some((binding) => "app" in binding && binding.app === server)) apps.add(client);
    }
  }
  return apps;
}

/** As an .adef writes it. */
export function printBinding(binding: Binding): string {
  return `${"app" in binding ? binding.app : `<${binding.user}>`}.${binding.service}`;
}

function itemsOf(list: ConfigNode | undefined): Item[] {
  return Array.from(childrenOf(list).values(), (item) => ({
    src: textOf(nodeAt(item, "src")) ?? "",
    dest: textOf(nodeAt(item, "dest")) ?? "",
    isWritable: flagOf(nodeAt(item, "isWritable")) ?? false,
  }));
}
