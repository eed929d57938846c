import type { Variables } from "../host/variables.ts";
import type { AssetFieldNode } from "../syntax/definition/assets.ts";
import type { Definition } from "../syntax/definition/tree.ts";
import type { Located, Span } from "../text/diagnostic.ts";
import type { Api } from "./api/types.ts";

// The resolved system. Paths on the host are absolute, variables are substituted, flags are split into
// arguments, and an .sdef's overrides and bindings are already applied to its apps.

export interface Permissions {
  readonly read: boolean;
  readonly write: boolean;
  readonly execute: boolean;
}

/** A file, folder or device that appears at `destination` in an app. */
export interface FileMapping {
  /** On the host if bundled, on the device if required. */
  readonly source: string;
  readonly destination: string;
  readonly permissions: Permissions;
  readonly span: Span;
}

/** Each list is sorted by destination, or before Legato 17.08 is as written. */
export interface Bundles {
  readonly files: readonly FileMapping[];
  readonly dirs: readonly FileMapping[];
  /** Staged like files, but not listed in the config tree. Only apps have them. */
  readonly binaries: readonly FileMapping[];
}

export interface ModuleRequirement {
  readonly name: string;
  /** The names of its `.ko` files, without the suffix. */
  readonly objects: readonly string[];
  readonly optional: boolean;
  readonly span: Span;
}

export interface Requirements {
  readonly files: readonly FileMapping[];
  readonly dirs: readonly FileMapping[];
  readonly devices: readonly FileMapping[];
  readonly modules: readonly ModuleRequirement[];
}

export interface Flags {
  readonly c: readonly string[];
  readonly cxx: readonly string[];
  readonly link: readonly string[];
}

export interface SourceFile {
  readonly path: string;
  readonly language: "c" | "cxx";
  readonly span?: Span;
}

/** An entry of a component's `provides: api` or `requires: api`. */
export interface ApiUse {
  /** The alias, else the file's name: the prefix of its C names. */
  readonly name: string;
  readonly api: Api;
  readonly role: "server" | "client" | "types";
  /** Also true of an optional client. */
  readonly manualStart: boolean;
  readonly optional: boolean;
  readonly async: boolean;
  readonly direct: boolean;
  /** Where the name comes from: the alias if there is one, else the file. */
  readonly span: Span;
  readonly hasAlias: boolean;
}

/** An entry of `lib:`, the component's own or one that a direct sub-component provides. */
export interface Library {
  /** Static libraries are linked into the executable, the others into the component. */
  readonly isStatic: boolean;
  /** `-lname`, with `-Lfolder` first if the file was found; or the path of an archive. */
  readonly flags: readonly string[];
  /** The file itself, if known. */
  readonly path?: string;
  readonly span: Span;
}

export interface Pool {
  readonly name: string;
  readonly size: number;
  /** Set if the pool belongs to an interface's generated code. */
  readonly api?: Api;
}

export interface SubComponent {
  readonly component: Component;
  readonly provideHeader: boolean;
  readonly span: Span;
}

/** One object for each real folder, however many executables use it. Never part of a cycle. */
export interface Component {
  readonly name: string;
  readonly dir: string;
  readonly file: string;
  /** The value of `$BUILDDIR` in its definition. */
  readonly buildDir: string;
  readonly sources: readonly SourceFile[];
  readonly flags: Flags;
  /** Shell commands. */
  readonly externalBuild: readonly string[];
  /** In the order written. */
  readonly interfaces: readonly ApiUse[];
  /** In load order. */
  readonly subComponents: readonly SubComponent[];
  readonly headerDirs: readonly string[];
  readonly libraries: readonly Library[];
  /** Already among the `libraries` of each component that requires this one. */
  readonly providedLibraries: readonly Library[];
  readonly pools: readonly Pool[];
  /** Only with Legato 16.10. */
  readonly assets: readonly Asset[];
  readonly bundles: Bundles;
  readonly requires: Requirements;
}

/** One end of a connection: an interface of a component in an executable, or a pre-built one. */
export interface Endpoint {
  readonly role: "server" | "client";
  /** At run time: the extern name if it has one, else `exe.component.interface`. */
  readonly name: string;
  readonly isExtern: boolean;
  /** Absent for a pre-built client that only a binding names, and when its file is broken. */
  readonly api?: Api;
  readonly optional: boolean;
  /** Its own code connects or advertises it, rather than the start-up code. Also true of an optional client. */
  readonly manualStart: boolean;
  /** Absent for a pre-built interface. */
  readonly built?: { readonly executable: string; readonly component: Component; readonly use: ApiUse };
  /** Its `extern:` entry if it has one, else its declaration. */
  readonly span: Span;
}

export interface Executable {
  readonly name: string;
  /** The name of its app. Those of mkexe have none. */
  readonly app?: string;
  /** In load order, each once, sub-components included. */
  readonly components: readonly Component[];
  /** Loose files, which only mkexe has. */
  readonly sources: readonly SourceFile[];
  readonly endpoints: readonly Endpoint[];
  readonly span?: Span;
}

/** An app, or a user of the device such as `<root>`. */
export interface Agent {
  readonly kind: "app" | "user";
  readonly name: string;
}

export interface Binding {
  /** The client's name at run time. */
  readonly clientName: string;
  /** Absent when the client is a user. */
  readonly client?: Endpoint;
  readonly serverAgent: Agent;
  readonly serverName: string;
  /** Absent when the server is a user's, is outside what is being built, or does not exist. */
  readonly server?: Endpoint;
  /** `direct` is a call inside one process; `automatic` is le_cfg, le_wdog, or an RPC extern. */
  readonly origin: "adef" | "sdef" | "direct" | "automatic";
  readonly span: Span;
  readonly serverSpan: Span;
}

export interface Watchdog {
  readonly watchdogAction?: Located<string>;
  /** In milliseconds; -1 is never. */
  readonly watchdogTimeout?: Located<number>;
  readonly maxWatchdogTimeout?: Located<number>;
}

/** Only what was written; `DEFAULTS` has the rest. Keys are those of the definition files. */
export interface ProcessSettings extends Watchdog {
  readonly faultAction?: Located<string>;
  readonly priority?: Located<string>;
  readonly maxCoreDumpFileBytes?: Located<number>;
  readonly maxFileBytes?: Located<number>;
  readonly maxLockedMemoryBytes?: Located<number>;
  readonly maxFileDescriptors?: Located<number>;
  readonly maxStackBytes?: Located<number>;
}

export interface AppSettings extends Watchdog {
  readonly sandboxed?: Located<boolean>;
  readonly start?: Located<string>;
  readonly runGroup?: Located<number>;
  readonly cpuShare?: Located<number>;
  readonly maxMemoryBytes?: Located<number>;
  readonly maxThreads?: Located<number>;
  readonly maxMQueueBytes?: Located<number>;
  readonly maxQueuedSignals?: Located<number>;
  readonly maxSecureStorageBytes?: Located<number>;
  readonly maxFileSystemBytes?: Located<number>;
}

export interface Process {
  readonly name: string;
  /** The program, then its arguments. */
  readonly args: readonly Located<string>[];
  readonly span: Span;
}

/** One `processes:` block. */
export interface ProcessGroup {
  readonly processes: readonly Process[];
  /** Without the default `PATH`. */
  readonly envVars: ReadonlyMap<string, Located<string>>;
  readonly settings: ProcessSettings;
}

export type Preloaded = { readonly span: Span } & (
  | { readonly kind: "buildVersion" | "anyVersion" }
  | { readonly kind: "pinned"; readonly md5: string }
);

export interface App {
  /** Sanitised, as the device knows it. */
  readonly name: string;
  readonly file: string;
  /** Its entry in `apps:`, else the start of its file. */
  readonly span: Span;
  readonly buildDir: string;
  readonly version: string;
  readonly settings: AppSettings;
  /** By its own file, whatever a system makes of it. */
  readonly isWrittenUnsandboxed: boolean;
  readonly groups: readonly Located<string>[];
  readonly tags: ReadonlyMap<string, string>;
  readonly executables: readonly Executable[];
  /** Each once: those of its executables, and those of its `components:` section. */
  readonly components: readonly Component[];
  readonly processGroups: readonly ProcessGroup[];
  readonly bundles: Bundles;
  readonly requires: Requirements;
  readonly configTrees: ReadonlyMap<string, "read" | "write">;
  /** Those of its executables, then the pre-built ones. */
  readonly endpoints: readonly Endpoint[];
  /** One for each bound client, in the order of the config tree. */
  readonly bindings: readonly Binding[];
  readonly preloaded?: Preloaded;
  /** Part of its text could not be understood, so what seems to be missing may not be. */
  readonly isIncomplete: boolean;
  /** The same, of the text that binds its clients. */
  readonly mayLackBindings: boolean;
}

/** One `.ko` file. */
export interface ModuleObject {
  readonly name: string;
  /** Built through kbuild unless `preBuilt` is set. */
  readonly sources: readonly SourceFile[];
  readonly preBuilt?: string;
  /** Its entry in `preBuilt:`. */
  readonly span?: Span;
  /** Of a `kernelModule:` block. */
  readonly requires: readonly ModuleRequirement[];
  readonly isSubModule: boolean;
}

export interface KernelModule {
  readonly name: string;
  readonly file: string;
  readonly span: Span;
  readonly buildDir: string;
  readonly optional: boolean;
  readonly loadManual: boolean;
  readonly objects: readonly ModuleObject[];
  readonly flags: Flags;
  readonly externalBuild: readonly string[];
  readonly params: ReadonlyMap<string, string>;
  readonly requires: readonly ModuleRequirement[];
  readonly bundles: Bundles;
  readonly scripts: { readonly install?: string; readonly remove?: string };
}

export interface SystemCommand {
  readonly name: Located<string>;
  readonly app: string;
  readonly path: Located<string>;
}

/** An interface that the system offers or uses over RPC. */
export interface SystemExtern {
  readonly name: string;
  readonly app: string;
  readonly endpoint: Endpoint;
}

export interface RpcLink {
  readonly name: string;
  readonly component: Component;
  readonly args: readonly string[];
}

export interface System {
  readonly name: string;
  readonly file: string;
  readonly buildDir: string;
  /** Sorted by name. */
  readonly apps: readonly App[];
  readonly modules: readonly KernelModule[];
  readonly commands: readonly SystemCommand[];
  /** By the name of the user that is the client. */
  readonly userBindings: ReadonlyMap<string, readonly Binding[]>;
  /** For the whole system, after those of the command line. */
  readonly flags: Flags;
  readonly externs: readonly SystemExtern[];
  readonly links: readonly RpcLink[];
  readonly externalWatchdogKick?: number;
  readonly systemVersions: ReadonlyMap<string, string>;
  /** What `drop:` has taken out, by name, each with its entry there. */
  readonly droppedApps: ReadonlyMap<string, Span>;
  readonly droppedModules: ReadonlyMap<string, Span>;
  /** Apps or modules may be missing: an error cost them, or the file is only a part of a system. */
  readonly isIncomplete: boolean;
}

/** What to read. Relative paths are relative to the current directory. */
export type Subject =
  /** An .sdef, .adef, Component.cdef, .mdef or .api, known by its name. */
  | { readonly kind: "file"; readonly path: string }
  /** As mkcomp names it: a folder, looked for on the search path. */
  | { readonly kind: "component"; readonly path: string }
  /** As mkexe names it: any mix of components, C and C++ files, and libraries. */
  | { readonly kind: "executable"; readonly name: string; readonly contents: readonly string[] };

export type Root =
  | { readonly kind: "system"; readonly system: System }
  | { readonly kind: "app"; readonly app: App }
  | { readonly kind: "executable"; readonly executable: Executable; readonly libraries: readonly string[] }
  | { readonly kind: "component"; readonly component: Component }
  | { readonly kind: "module"; readonly module: KernelModule }
  | { readonly kind: "api"; readonly api: Api };

/** Text that names something, and where that thing is declared. */
export interface Reference {
  readonly from: Span;
  readonly to: Span;
}

/** Each in search order. */
export interface SearchPaths {
  readonly apps: readonly string[];
  readonly components: readonly string[];
  readonly modules: readonly string[];
  readonly sources: readonly string[];
  readonly interfaces: readonly string[];
}

export interface Model {
  /** Absent if the file given could not be read at all. */
  readonly root?: Root;
  /** Every component and .api file reached, each once. */
  readonly components: readonly Component[];
  readonly apis: readonly Api[];
  /** Every definition file read, included ones too. */
  readonly definitionFiles: readonly string[];
  /** Their trees, for the editor. */
  readonly definitions: readonly Definition[];
  /** The binary `.app` packages that `apps:` names. */
  readonly archives: readonly string[];
  readonly references: readonly Reference[];
  /** In search order. They are the C include path as well. */
  readonly interfaceDirs: readonly string[];
  readonly searchPaths: SearchPaths;
  /** What definitions and `externalBuild` commands see, `buildVars` included. */
  readonly variables: Variables;
  /** The names that definitions read, whether set or not. */
  readonly variablesRead: ReadonlySet<string>;
}

export type AssetType = "bool" | "int" | "float" | "string";

export interface AssetField {
  readonly kind: AssetFieldNode["kind"];
  readonly name: string;
  /** Absent for a command. */
  readonly type?: AssetType;
  /** A float is as it was written. */
  readonly value?: string | number | boolean;
}

/** Data that a component shares with AirVantage. */
export interface Asset {
  readonly name: string;
  readonly fields: readonly AssetField[];
}
