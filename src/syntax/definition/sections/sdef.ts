import * as common from "./common.ts";
import { moduleSettings } from "./mdef.ts";
import { choice, group, integer, type SectionTable, text } from "./spec.ts";

export const PRELOADED_WORDS: readonly string[] = ["buildVersion", "anyVersion", "true", "false"];

const overrides: SectionTable = {
  ...common.appSettings,
  ...common.processSettings,
  ...common.watchdogSettings,
  groups: common.groups,
  maxPriority: choice("Lowers any higher priority of the app's processes to this one.", common.PRIORITIES),
  preloaded: text(
    "Leaves the app out of the bundle, as the device has it: the version built, any, or one MD5 hash.",
    PRELOADED_WORDS,
  ),
  pools: {
    shape: "retired",
    doc: "no release ever applied it: size pools in the 'pools:' section of the Component.cdef",
  },
};

const moduleOverrides: SectionTable = {
  ...moduleSettings,
  optional: {
    shape: "value",
    doc: "Whether a failure to load the module is tolerated.",
    value: { type: "boolean" },
  },
};

const ONLY_OURS = "Legato's own tools refuse this section.";

export const sdefSections: SectionTable = {
  apps: { shape: "apps", doc: "The apps of the system, each with optional overrides.", sections: overrides },
  bindings: common.bindings,
  commands: { shape: "commands", doc: "Commands for the device's shell: `name = app:/path`." },
  buildVars: {
    shape: "assignments",
    doc: "Variables for all definition files: `NAME = value`, or `NAME ?= value` for a default.",
    setsVariables: true,
  },
  drop: group(`Takes out what an included file lists. ${ONLY_OURS}`, {
    apps: { shape: "paths", doc: "Apps to leave out, with their commands, externs and own bindings." },
    kernelModules: { shape: "paths", doc: "Kernel modules to leave out." },
    commands: { shape: "paths", doc: "Commands to leave out." },
    bindings: { shape: "externs", doc: "Clients to unbind: `app.interface` or `<user>.interface`." },
  }),
  override: group(`Changes the settings of what an included file lists. ${ONLY_OURS}`, {
    apps: { shape: "apps", doc: "Apps to change: `name { settings }`.", sections: overrides },
    kernelModules: {
      shape: "apps",
      doc: "Kernel modules to change: `name { settings }`.",
      sections: moduleOverrides,
    },
  }),
  appSearch: { shape: "paths", doc: "Folders in which to look for apps." },
  componentSearch: { shape: "paths", doc: "Folders in which to look for components." },
  interfaceSearch: { shape: "paths", doc: "Folders in which to look for .api files and C headers." },
  moduleSearch: { shape: "paths", doc: "Folders in which to look for kernel modules." },
  ...common.flags,
  ...common.kernelModules,
  externalWatchdogKick: integer("Milliseconds between kicks of the hardware watchdog.", 0, 30000),
  systemVersions: { shape: "pairs", doc: 'Versions to store with the system: `"name": "version"`.' },
  extern: { shape: "externs", doc: "Interfaces that reach other systems over RPC: `alias = app.interface`." },
  links: { shape: "calls", doc: "RPC links to other systems: `name = ( component arguments... )`." },
};
