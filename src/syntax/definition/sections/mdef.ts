import * as common from "./common.ts";
import { type BlockSpec, choice, group, type SectionTable, text } from "./spec.ts";

const sources: BlockSpec = { shape: "paths", doc: "C files to build against the kernel." };
const requires: BlockSpec = group("Modules to load first.", common.kernelModules);

/** What a system may override. */
export const moduleSettings: SectionTable = {
  params: { shape: "assignments", doc: 'Parameters to load the module with: `name = "value"`.' },
  load: choice("Whether the module loads at boot or only on request.", ["auto", "manual"], "auto"),
};

export const mdefSections: SectionTable = {
  sources,
  preBuilt: { shape: "paths", doc: "Finished .ko files.", allowsBareEntry: true },
  externalBuild: common.externalBuild,
  cflags: common.flags.cflags,
  ldflags: common.flags.ldflags,
  ...moduleSettings,
  requires,
  bundles: group("What to ship with the module.", common.bundled),
  scripts: group("Scripts to run instead of insmod and rmmod.", {
    install: { ...text("Loads the module."), once: true },
    remove: { ...text("Unloads the module."), once: true },
  }),
  kernelModule: group("One of several modules that are built together.", {
    name: text("The name of its .ko file."),
    sources,
    requires,
  }),
};
