import * as common from "./common.ts";
import { choice, group, type RetiredSpec, type SectionTable, text } from "./spec.ts";

const oldExterns: RetiredSpec = {
  shape: "retired",
  doc: "an app lists the interfaces that it offers or needs in 'extern:'",
};

export const adefSections: SectionTable = {
  version: text("The app's version, as the device reports it."),
  ...common.appSettings,
  watchdogAction: { ...common.watchdogSettings.watchdogAction, once: true },
  watchdogTimeout: { ...common.watchdogSettings.watchdogTimeout, once: true },
  maxWatchdogTimeout: { ...common.watchdogSettings.maxWatchdogTimeout, once: true },
  groups: common.groups,
  tags: { shape: "pairs", doc: 'Labels to store with the app: `"name": "value"`.' },
  components: { shape: "paths", doc: "Components to build and ship without an executable." },
  executables: { shape: "calls", doc: "Programs to build: `name = ( component... )`." },
  processes: group("Programs to run, and the settings that they share.", {
    run: { shape: "calls", doc: "Processes to start: `name = ( program arguments... )`." },
    envVars: { shape: "assignments", doc: "The environment of the processes: `NAME = value`." },
    priority: choice("How the processes are scheduled.", common.PRIORITIES, "medium"),
    ...common.processSettings,
    ...common.watchdogSettings,
  }),
  bundles: group("What to copy from this machine into the app.", {
    ...common.bundled,
    binary: { shape: "mappings", doc: "Programs and libraries that were built elsewhere." },
  }),
  requires: group("What the app needs from the device.", {
    ...common.requiredFromDevice,
    api: oldExterns,
    configTree: {
      shape: "trees",
      doc: "Config trees to use: `[r] name` or `[w] name`; `.` is the app's own.",
    },
  }),
  provides: oldExterns,
  extern: {
    shape: "externs",
    doc: "Interfaces that can be bound from outside the app: `alias = executable.component.interface`.",
    sections: {
      requires: { shape: "apis", doc: "Clients in programs built elsewhere.", options: common.clientOptions },
      provides: { shape: "apis", doc: "Servers in programs built elsewhere.", options: common.serverOptions },
    },
  },
  bindings: common.bindings,
};
