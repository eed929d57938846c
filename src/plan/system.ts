import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import { quote } from "shlex";
import { bytesIn, dataEntry, type Entry, linkEntry } from "../bundle/format/entry.ts";
import { ANY_VERSION } from "../bundle/format/properties.ts";
import { type Staged, stageSystem } from "../bundle/format/stage.ts";
import { printConfig } from "../config/print.ts";
import { placeContent } from "../execute/place.ts";
import type { Step, Task } from "../execute/step.ts";
import { systemConfigs } from "../generate/config/system.ts";
import { namesIn } from "../host/stamp.ts";
import type { System, SystemCommand } from "../model/types.ts";
import { type Diagnostic, warning } from "../text/diagnostic.ts";
import { isAtLeast, type Release } from "../toolchain/release.ts";
import { type PlannedApp, planApp } from "./app.ts";
import { chore, generator, PROGRAM_MODE, sideChore } from "./chore.ts";
import { planComponent } from "./component.ts";
import { type PlanContext, type Product, workPath } from "./context.ts";
import { copyEntry } from "./copies.ts";
import { fillFolder } from "./fill-folder.ts";
import { frameworkEntries } from "./framework.ts";
import { moduleEntries, planModule } from "./kernel/modules.ts";
import type { AppOutline, SystemOutline } from "./outline.ts";
import { packTask, precompressTask } from "./pack.ts";
import { planSdkLibrary } from "./sdk.ts";

export interface PlannedSystem {
  /** Gathers what it ships. */
  readonly stage: Step;
  /** Fills its staging folder. */
  readonly finish: Step;
  /** Known once `stage` is done. */
  staged(): Staged;
  readonly apps: readonly PlannedApp[];
  /** What is done for each of those, by name, up to the point where the system takes over. */
  readonly stepsByApp: ReadonlyMap<string, readonly Step[]>;
  /** Of all apps, planned or not. Known once `stage` is done. */
  outline(): Pick<SystemOutline, "apps" | "configs">;
  /** Its own section of an update pack. */
  readonly section: Product;
}

const LINK_LIBRARY_MODE = 0o775;
const FRAMEWORK_COMPRESSION_MS = 1000;
const PACK_MS = 50;

export function planSystem(context: PlanContext, system: System): PlannedSystem {
  const { toolchain, sdk, settings } = context;
  const stagingDir = workPath(context, "staging");
  const apps = system.apps.map((app) =>
    planApp(context, settings.shipPreloaded ? { ...app, preloaded: undefined } : app),
  );
  const linked = new Set(system.links.map(({ component }) => planComponent(context, component)));
  const linkLibraries = [...linked].flatMap(({ library }) => library ?? []);
  const configs = (): SystemOutline["configs"] => {
    if (context.outline) return context.outline.configs;
    const trees = Object.entries(systemConfigs(system, toolchain.target, sdk.release));
    return trees.map(([name, tree]) => [`config/${name}.cfg`, printConfig(tree)]);
  };
  generator(context, (disk) => {
    for (const [path, text] of configs()) placeContent(disk, join(stagingDir, path), text);
  });

  // Most of a system's bytes are the framework's, and are ready to compress long before its apps are built.
  let programs: Entry[];
  const precompress: Step = {
    needs: [planSdkLibrary(context).step, ...[...linked].flatMap(({ steps }) => steps)],
    cost: FRAMEWORK_COMPRESSION_MS,
    prepare(disk): Task | undefined {
      const additions = [
        ...system.commands.map((command) => commandEntry(command, sdk.release)),
        ...linkLibraries.map(({ path }) =>
          copyEntry(context, disk, `lib/${basename(path)}`, path, LINK_LIBRARY_MODE),
        ),
      ];
      const all = [...frameworkEntries(context, disk), ...additions];
      programs = [...new Map(all.map((entry) => [entry.path, entry])).values()];
      return sdk.kind === "legato" ? precompressTask(context, "the framework", programs) : undefined;
    },
  };

  let staged: Staged;
  let outline: Pick<SystemOutline, "apps" | "configs">;
  const moduleSteps = system.modules.flatMap((module) => planModule(context, module));
  const stage = chore([precompress, ...moduleSteps, ...apps.map((app) => app.stage)], (disk) => {
    const modules = system.modules.flatMap((module) => moduleEntries(context, disk, module));
    outline = { apps: outlineApps(context, apps), configs: configs() };
    const entries = [
      ...programs,
      ...modules,
      ...outline.configs.map(([path, text]) => dataEntry(path, text)),
    ];
    const md5s = new Map(outline.apps.map(({ name, md5 }) => [name, md5]));
    const { allowsMixedCpu } = settings;
    staged = stageSystem({
      name: system.name,
      legatoVersion: sdk.version,
      apps: md5s,
      allowsMixedCpu,
      entries,
    });
  });
  const finish = sideChore([stage], (disk) => {
    removeDroppedApps(context, stagingDir, new Set(outline.apps.map(({ name }) => name)));
    fillFolder(disk, stagingDir, staged.entries);
  });

  const path = workPath(context, `${system.name}.${toolchain.target}.section`);
  const step: Step = {
    needs: [stage],
    cost: PACK_MS,
    prepare: () => packTask(context, "the system", staged, path),
  };
  const stepsByApp = new Map(apps.map((planned) => [planned.app.name, stepsOf(context, planned)]));
  return {
    stage,
    finish,
    staged: () => staged,
    apps,
    stepsByApp,
    outline: () => outline,
    section: { path, step },
  };
}

function stepsOf(context: PlanContext, planned: PlannedApp): Step[] {
  const { app, stage, finish, section } = planned;
  return [
    stage,
    finish,
    app.preloaded ? chore([stage], () => context.report(checkPinnedHash(planned))) : section.step,
  ];
}

function outlineApps({ outline }: PlanContext, planned: readonly PlannedApp[]): AppOutline[] {
  const built = planned.map(({ app, staged }): AppOutline => {
    const { header, entries } = staged();
    const isShipped = !app.preloaded;
    return {
      name: app.name,
      md5: linkedMd5(app, header.md5),
      isShipped,
      bytes: isShipped ? bytesIn(entries) : 0,
    };
  });
  return outline?.apps.map((earlier) => built.find(({ name }) => name === earlier.name) ?? earlier) ?? built;
}

/** Which version of an app the system asks the device for. */
export function linkedMd5({ preloaded }: PlannedApp["app"], builtMd5: string): string {
  if (preloaded?.kind === "pinned") return preloaded.md5;
  return preloaded?.kind === "anyVersion" ? ANY_VERSION : builtMd5;
}

/** Scripts that make flash images take every app that they find in the work folder. */
function removeDroppedApps(context: PlanContext, stagingDir: string, apps: ReadonlySet<string>): void {
  for (const name of namesIn(join(stagingDir, "apps"))) {
    if (!apps.has(name)) rmSync(workPath(context, "app", name), { recursive: true, force: true });
  }
}

function checkPinnedHash({ app: { name, preloaded }, staged }: PlannedApp): Diagnostic[] {
  const { md5 } = staged().header;
  if (preloaded?.kind !== "pinned" || preloaded.md5 === md5) return [];
  const message = `app '${name}' is pinned to ${preloaded.md5}, but its sources build to ${md5}`;
  const notes = [{ message: "a device takes this system only if it already holds the pinned version" }];
  return [warning("preloaded-hash-mismatch", message, preloaded.span, { notes })];
}

/** Before 19.02, a command is the program itself, run outside its app. */
function commandEntry({ name, app, path }: SystemCommand, release: Release): Entry {
  if (!isAtLeast(release, "19.02")) {
    return linkEntry(`bin/${name.value}`, join("../apps", app, "read-only", path.value));
  }
  const run = `/legato/systems/current/bin/app runProc ${app} ${quote(`--exe=${path.value.replace(/^\//, "")}`)}`;
  return dataEntry(`bin/${name.value}`, `#!/bin/sh\nexec ${run} -- "$@"\n`, PROGRAM_MODE);
}
