import { basename, join } from "node:path";
import { dataEntry, type Entry } from "../bundle/format/entry.ts";
import { type Staged, stageApp } from "../bundle/format/stage.ts";
import { longContents } from "../check/device-paths.ts";
import { checkLinkedApp } from "../check/linked/app.ts";
import { printConfig } from "../config/print.ts";
import type { Disk } from "../execute/disk.ts";
import { placeContent } from "../execute/place.ts";
import type { Step } from "../execute/step.ts";
import { appConfig } from "../generate/config/app.ts";
import { appManifest } from "../generate/manifest.ts";
import { pointsAt } from "../model/external-builds.ts";
import type { App, Component } from "../model/types.ts";
import { error, Failure } from "../text/diagnostic.ts";
import { type BundledFile, bundledFiles } from "./bundled.ts";
import { chore, generator, PROGRAM_MODE, sideChore } from "./chore.ts";
import { planComponent } from "./component.ts";
import { type PlanContext, type Product, workPath } from "./context.ts";
import { type Copy, copyEntry, isCopy } from "./copies.ts";
import { planExecutable } from "./executable.ts";
import { fillFolder } from "./fill-folder.ts";
import { linkedContext } from "./linked-context.ts";
import { packTask } from "./pack.ts";
import { planSdkLibrary } from "./sdk.ts";

export interface PlannedApp {
  readonly app: App;
  /** Gathers what it ships. */
  readonly stage: Step;
  /** Fills its staging folder, and checks what is linked. */
  readonly finish: Step;
  /** Known once `stage` is done. */
  staged(): Staged;
  /** Its section of an update pack. */
  readonly section: Product;
}

const PACK_MS = 30;

export function planApp(context: PlanContext, app: App): PlannedApp {
  const { toolchain, sdk } = context;
  const folder = workPath(context, "app", app.name);
  const components = app.components.map((component) => planComponent(context, component));
  const libraries: Product[] = components.flatMap(({ library }) => library ?? []);
  // No device has the built-in SDK's library, so an app brings it along.
  if (sdk.kind === "built-in" && libraries.length > 0) libraries.push(planSdkLibrary(context));
  const programs = app.executables.map((executable) => {
    const title = `${app.name}/${executable.name}`;
    return { executable, program: planExecutable(context, executable, { folder, title }) };
  });
  const config = (): string => printConfig(appConfig(app, toolchain.target, sdk.release));
  generator(context, (disk) => placeContent(disk, join(folder, "staging", "root.cfg"), config()));

  let staged: Staged;
  let copies: Copy[];
  const suppliers = suppliersOf(context, app).map((component) => planComponent(context, component));
  const needs = [
    ...(sdk.release === "16.10" ? [planManifest(context, app, folder)] : []),
    ...[...components, ...suppliers].flatMap(({ steps }) => steps),
    ...programs.map(({ program }) => program.step),
  ];
  const stage = chore(needs, (disk) => {
    const built = (subfolder: string, { path }: Product): Entry => {
      return copyEntry(context, disk, join("read-only", subfolder, basename(path)), path, PROGRAM_MODE);
    };
    const bundled = bundledEntries(context, disk, app);
    const entries = [
      dataEntry("root.cfg", config()),
      ...programs.map(({ program }) => built("bin", program)),
      ...libraries.map((library) => built("lib", library)),
      ...bundled,
    ];
    const allowsMixedCpu = context.settings.allowsMixedCpu && context.model.root?.kind === "app";
    staged = stageApp({
      name: app.name,
      version: app.version,
      legatoVersion: sdk.version,
      allowsMixedCpu,
      entries,
    });
    copies = entries.filter(isCopy);
  });
  const finish = sideChore([stage], (disk) => {
    fillFolder(disk, join(folder, "staging"), staged.entries);
    context.report(checkLinkedApp(linkedContext(context, disk), { app, programs, copies }));
  });

  const path = sectionPathOf(context, app.name);
  const step: Step = {
    needs: [stage],
    cost: PACK_MS,
    prepare: () => packTask(context, app.name, staged, path),
  };
  return { app, stage, finish, staged: () => staged, section: { path, step } };
}

export function sectionPathOf(context: PlanContext, name: string): string {
  return workPath(context, "app", name, `${name}.${context.toolchain.target}.update`);
}

/** The system's external builds that may write a file which `app` bundles. */
function suppliersOf({ model: { root } }: PlanContext, app: App): Component[] {
  if (root?.kind !== "system") return [];
  const bundled = app.components.flatMap(({ dir, bundles }) => {
    return [...bundles.files, ...bundles.dirs].map(({ source }) => ({ source, dir }));
  });
  if (bundled.length === 0) return [];
  const all = new Set(root.system.apps.flatMap(({ components }) => components));
  return [...all].filter((maker) => bundled.some(({ source, dir }) => pointsAt(maker, source, dir)));
}

/** Where the `av-pack` of 16.10 finds it. */
function planManifest(context: PlanContext, app: App, folder: string): Step {
  return generator(context, (disk) => placeContent(disk, join(folder, "manifest.app"), appManifest(app)));
}

/** An app's own file takes the place of a component's. */
function bundledEntries(context: PlanContext, disk: Disk, app: App): Entry[] {
  const ofComponents = app.components.flatMap(({ bundles }) => bundledFiles(context, disk, bundles));
  const ofApp = bundledFiles(context, disk, app.bundles);
  context.report(longContents(app, [...ofComponents, ...ofApp]));
  const own = byStagedPath(disk, ofApp);
  const inherited = byStagedPath(
    disk,
    ofComponents.filter((file) => !own.has(stagedPath(file))),
  );
  return [...inherited, ...own].map(([path, { source, mode }]) =>
    copyEntry(context, disk, path, source, mode),
  );
}

function byStagedPath(disk: Disk, files: readonly BundledFile[]): Map<string, BundledFile> {
  const byPath = new Map<string, BundledFile>();
  for (const file of files) {
    const earlier = byPath.get(stagedPath(file)) ?? file;
    if (disk.observe(earlier.source).digest !== disk.observe(file.source).digest) {
      const message = `two different files are bundled as '/${file.destination}'`;
      const notes = [{ message: `this one bundles '${earlier.source}'`, span: earlier.mapping.span }];
      throw new Failure([error("duplicate-destination", message, file.mapping.span, { notes })]);
    }
    byPath.set(stagedPath(file), earlier);
  }
  return byPath;
}

function stagedPath({ mapping, destination }: BundledFile): string {
  return join(mapping.permissions.write ? "writeable" : "read-only", destination);
}
