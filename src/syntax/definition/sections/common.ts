import { type BlockSpec, choice, integer, LARGEST_INTEGER, type SectionTable } from "./spec.ts";

/** What a setting is worth when no file sets it. */
export const DEFAULTS = {
  cpuShare: 1024,
  maxMemoryBytes: 40000 * 1024,
  maxThreads: 20,
  maxMQueueBytes: 512,
  maxQueuedSignals: 100,
  maxSecureStorageBytes: 8192,
  maxFileSystemBytes: 128 * 1024,
  maxCoreDumpFileBytes: 100 * 1024,
  maxFileBytes: 100 * 1024,
  maxLockedMemoryBytes: 8 * 1024,
  maxFileDescriptors: 256,
} as const;

/** From lowest to highest. */
export const PRIORITIES: readonly string[] = [
  ...["idle", "low", "medium", "high"],
  ...Array.from({ length: 32 }, (_, index) => `rt${index + 1}`),
];

const FAULT_ACTIONS = ["ignore", "restart", "restartApp", "stopApp", "reboot"];

export const watchdogSettings = {
  watchdogAction: choice("What happens when a watchdog expires.", [...FAULT_ACTIONS, "stop"], "restart"),
  watchdogTimeout: {
    shape: "value",
    doc: "Milliseconds allowed between two kicks of the watchdog.",
    value: { type: "integer", min: 0, max: LARGEST_INTEGER, allowsNever: true },
    default: 30000,
  },
  maxWatchdogTimeout: integer("Makes the watchdog mandatory, and caps its timeout in milliseconds.", 0),
} as const satisfies SectionTable;

export const appSettings = {
  sandboxed: {
    shape: "value",
    doc: "Whether the app is confined to its own files and user. If not, it runs as root.",
    value: { type: "boolean" },
    default: true,
  },
  start: choice("Whether the app starts at boot or only on request.", ["auto", "manual"], "auto"),
  runGroup: {
    shape: "value",
    doc: "A group of apps that start together. Only its members may depend on it.",
    value: { type: "integer", min: 1, max: 255 },
  },
  cpuShare: integer("The app's weight when apps compete for the CPU.", 1, DEFAULTS.cpuShare),
  maxMemoryBytes: integer("Memory for all of the app's processes together.", 1, DEFAULTS.maxMemoryBytes),
  maxThreads: integer("Threads in all of the app's processes together.", 1, DEFAULTS.maxThreads),
  maxMQueueBytes: integer("Room for the app's POSIX message queues.", 0, DEFAULTS.maxMQueueBytes),
  maxQueuedSignals: integer("Signals that may wait for the app at once.", 0, DEFAULTS.maxQueuedSignals),
  maxSecureStorageBytes: integer("The app's room in secure storage.", 0, DEFAULTS.maxSecureStorageBytes),
  maxFileSystemBytes: integer("Room for a sandbox's temporary files.", 0, DEFAULTS.maxFileSystemBytes),
} as const satisfies SectionTable;

export const processSettings = {
  faultAction: choice("What happens when a process crashes or exits with an error.", FAULT_ACTIONS, "ignore"),
  maxCoreDumpFileBytes: integer("The largest core dump of a process.", 0, DEFAULTS.maxCoreDumpFileBytes),
  maxFileBytes: integer("The largest file that a process may write.", 0, DEFAULTS.maxFileBytes),
  maxLockedMemoryBytes: integer("Memory that a process may lock in RAM.", 0, DEFAULTS.maxLockedMemoryBytes),
  maxFileDescriptors: integer("Files that a process may hold open.", 1, DEFAULTS.maxFileDescriptors),
  maxStackBytes: integer("The stack size of a process.", 1),
} as const satisfies SectionTable;

export const groups: BlockSpec = { shape: "paths", doc: "Unix groups that the app's user belongs to." };

export const bindings: BlockSpec = {
  shape: "bindings",
  doc: "Connects clients to servers: `client -> server`.",
};

export const externalBuild: BlockSpec = {
  shape: "paths",
  doc: "Shell commands that do the building, run in order in $BUILDDIR.",
};

export const flags = {
  cflags: { shape: "paths", doc: "Flags for the C compiler." },
  cxxflags: { shape: "paths", doc: "Flags for the C++ compiler." },
  ldflags: { shape: "paths", doc: "Flags for the linker." },
} as const satisfies SectionTable;

const moduleList: BlockSpec = {
  shape: "paths",
  doc: "Kernel modules, each named by its .mdef file.",
  options: { optional: "A failure to load the module is tolerated." },
};

export const kernelModules: SectionTable = { kernelModules: moduleList, kernelModule: moduleList };

export const bundled: SectionTable = {
  file: { shape: "mappings", doc: "Files to ship: `[permissions] source destination`." },
  dir: { shape: "mappings", doc: "Folders to ship whole: `[permissions] source destination`." },
};

export const requiredFromDevice: SectionTable = {
  file: { shape: "mappings", doc: "Files of the device to show in the app: `source destination`." },
  dir: { shape: "mappings", doc: "Folders of the device to show in the app: `source destination`." },
  device: { shape: "mappings", doc: "Device nodes to show in the app: `[permissions] source destination`." },
  ...kernelModules,
};

export const clientOptions: Readonly<Record<string, string>> = {
  "manual-start": "The component connects by itself, with ConnectService().",
  optional: "May stay unbound. The component connects by itself, with TryConnectService().",
  "types-only": "Gives the types and constants, but no functions and no connection.",
};

export const serverOptions: Readonly<Record<string, string>> = {
  "manual-start": "The component advertises by itself, with AdvertiseService().",
  async: "Functions may answer later, through their Respond function.",
  direct: "Clients in the same executable call the functions without messages.",
};
