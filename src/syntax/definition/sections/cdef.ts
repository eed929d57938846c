import * as common from "./common.ts";
import { group, type SectionTable } from "./spec.ts";

export const cdefSections: SectionTable = {
  sources: { shape: "paths", doc: "C and C++ files to compile." },
  ...common.flags,
  externalBuild: common.externalBuild,
  bundles: group("What to copy into each app that uses the component.", common.bundled),
  provides: group("What the component offers.", {
    api: {
      shape: "apis",
      doc: "Interfaces that it serves: `alias = file.api`.",
      options: common.serverOptions,
    },
    headerDir: { shape: "paths", doc: "Include folders, for it and the components that require it." },
    lib: { shape: "paths", doc: "Libraries to link into the components that require it." },
  }),
  requires: group("What the component needs.", {
    api: {
      shape: "apis",
      doc: "Interfaces that it calls: `alias = file.api`.",
      options: common.clientOptions,
    },
    component: {
      shape: "paths",
      doc: "Components to load before it.",
      options: { "provide-header": "Passes its include folders on to the users of this component." },
    },
    lib: { shape: "paths", doc: "Libraries to link with." },
    ...common.requiredFromDevice,
  }),
  pools: {
    shape: "assignments",
    doc: "Sizes of memory pools: `pool = blocks` or `interface.pool = blocks`.",
  },
  javaPackage: { shape: "paths", doc: "Java packages. mktools does not build Java." },
  pythonPackage: {
    shape: "paths",
    doc: "Python files (Legato 18.02 to 21.05). mktools does not build Python.",
  },
  assets: {
    shape: "retired",
    doc: "Legato 17.05 dropped it: create the resources at run time with le_avdata.api",
  },
};
