import { expect, test } from "vitest";
import { printConfig } from "../../../src/config/print.ts";
import type { ConfigNode } from "../../../src/config/tree.ts";
import { systemConfigs } from "../../../src/generate/config/system.ts";
import { loadProject } from "../../../src/project/load.ts";
import { diskFiles } from "../../../src/text/files.ts";
import type { Release } from "../../../src/toolchain/release.ts";
import { makeFolder } from "../../support/project.ts";

const project = {
  "system.sdef": `
    apps: { lamp { maxPriority: high } }
    kernelModules: { chips [optional] bus }
    externalWatchdogKick: 2K
    systemVersions: { "board": "B" }
    links: { uplink = ( core 10.0.0.1 443 ) }
    extern: { remoteTime = lamp.time  lamp.light }
    bindings: { <guest>.lamp -> lamp.light }`,
  "lamp.adef": String.raw`
    version: 1.2
    sandboxed: false
    start: manual
    groups: { video audio }
    watchdogTimeout: never
    tags: { "maker": "us" }
    executables: { daemon = ( core ) }
    processes: { run: { (daemon "a\\b") } envVars: { MODE = "\"x\"" } priority: rt1 maxStackBytes: 64K }
    bundles: { file: { [rw] state.txt /var/ } }
    requires: { configTree: { [w] . system } device: { [r] /dev/null /dev/ } kernelModules: { chips [optional] } }
    extern: { daemon.core.time  light = daemon.core.bulb }`,
  "core/Component.cdef": `
    sources: { core.c }
    provides: { api: { bulb = lamp.api } }
    requires: { api: { time.api le_cfg.api } file: { /etc/hosts /etc/ } kernelModules: { bus } }`,
  "chips.mdef": `
    kernelModule: { name: chipB sources: { core/core.c } }
    kernelModule: { name: chipA sources: { core/core.c } requires: { kernelModules: { chipB } } }
    requires: { kernelModules: { bus } }`,
  "bus.mdef": 'preBuilt: { $CURDIR/bus.ko } params: { speed = "9600" }',
  "lamp.api": "FUNCTION On();",
  "time.api": "FUNCTION uint32 Now();",
  ...{ "core/core.c": "", "state.txt": "", "bus.ko": "" },
};

async function configsFor(release: Release, changes = {}) {
  const { model, diagnostics } = await loadProject({
    subject: { kind: "file", path: "system.sdef" },
    ...{
      target: "wp85",
      cwd: makeFolder({ ...project, ...changes }),
      variables: {},
      files: diskFiles(),
      purpose: "check",
    },
  });
  expect(diagnostics.filter(({ severity }) => severity === "error")).toEqual([]);
  return systemConfigs(model.root.system, "wp85", release);
}

const onOneLine = (node: ConfigNode) => printConfig(node).replace(/\s+/g, " ");

test.for(["apps", "users", "modules", "framework"] as const)(
  "%s.cfg, in the order that a device reads",
  async (name) => {
    await expect(printConfig((await configsFor("master"))[name])).toMatchFileSnapshot(`${name}.cfg.expected`);
  },
);

test("18.06 numbers required modules", async () => {
  const { apps } = await configsFor("18.06");
  expect(onOneLine(apps)).toContain(
    '"kernelModules" { "kernelModule1" "bus.ko" "kernelModule2" "chipA.ko" "kernelModule3" "chipB.ko" }',
  );
});

test("before 18.05, a module has only its parameters, and an app requires none", async () => {
  const { apps, modules } = await configsFor("17.11");
  expect(onOneLine(modules)).toContain('"bus.ko" { "params" { "speed" "9600" } }');
  expect(onOneLine(apps)).not.toContain("kernelModules");
});

test("a component's files come before those of the components that it requires", async () => {
  const needing = (name: string, more = "") => `requires: { file: { /etc/${name} /etc/ } ${more} }`;
  const { apps } = await configsFor("master", {
    "system.sdef": "apps: { lamp }",
    "lamp.adef": `components: { top } ${needing("app")}`,
    "top/Component.cdef": needing("top", "component: { first second }"),
    "first/Component.cdef": needing("first"),
    "second/Component.cdef": needing("second"),
  });
  expect(onOneLine(apps).match(/(?<="src" "\/etc\/)\w+/g)).toEqual(["top", "second", "first", "app"]);
});
