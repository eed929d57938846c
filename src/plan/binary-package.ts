import { dirname, join, relative } from "node:path";
import { dataEntry, type Entry, folderEntry } from "../bundle/format/entry.ts";
import { writeArchive } from "../bundle/format/write-pack.ts";
import { writeSignedArchive } from "../bundle/release/ima.ts";
import type { Disk } from "../execute/disk.ts";
import type { Task, TaskContext, TaskResult } from "../execute/step.ts";
import { packageDefinition } from "../generate/package/adef.ts";
import { layOutPackage } from "../generate/package/layout.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import type { App } from "../model/types.ts";
import { type Diagnostic, startOf, warning } from "../text/diagnostic.ts";
import { displayPath } from "../text/paths.ts";
import type { PlannedApp } from "./app.ts";
import { bundledFiles } from "./bundled.ts";
import type { PlanContext, Product } from "./context.ts";
import { copyEntry } from "./copies.ts";
import { dependenciesOf, payloadOptions } from "./pack.ts";

const PACK_MS = 30;
const API_MODE = 0o644;
const STAGED_AREAS = /^(?:read-only|writeable)\//;

type Write = (entries: Entry[], task: TaskContext) => Promise<number>;

/** `<stem>.app`, and `<stem>.signed.app` as well in a build that signs. */
export function planBinaryPackages(context: PlanContext, planned: PlannedApp, stem: string): Product[] {
  const { signer, cwd } = context.settings;
  context.report(lostAssets(planned.app));
  const plan = (path: string, means: string[], write: Write): Product => {
    const prepare = (disk: Disk): Task => {
      const entries = packageEntries(context, disk, planned);
      const { inputs, recipe } = dependenciesOf(context, entries);
      return {
        title: `Writing ${displayPath(path, cwd)}`,
        inputs: [...inputs, ...means],
        outputs: [path],
        recipe,
        reuse: "local",
        async run(task): Promise<TaskResult> {
          removeOrphanedDrafts(dirname(path));
          await write(entries, task);
          return {};
        },
      };
    };
    return { path, step: { needs: [planned.stage], cost: PACK_MS, prepare } };
  };
  const plain = plan(`${stem}.app`, [], (entries, { signal }) => {
    return writeArchive(`${stem}.app`, entries, payloadOptions(context, signal));
  });
  if (!signer) return [plain];
  const signedPath = `${stem}.signed.app`;
  const means = [signer.key, signer.certificate, signer.script];
  return [
    plain,
    plan(signedPath, means, (entries, { attempt, signal }) => {
      return writeSignedArchive(signedPath, entries, signer, { ...payloadOptions(context, signal), attempt });
    }),
  ];
}

function lostAssets({ components }: App): Diagnostic[] {
  return components
    .filter(({ assets }) => assets.length > 0)
    .map(({ name, file }) => {
      const message = `a binary package cannot hold the 'assets:' of '${name}', so its app will lack them`;
      return warning("not-supported", message, startOf(file));
    });
}

/** Old releases stage files that their group may write, but do not package them so. */
function withoutGroupWrite(entry: Entry): Entry {
  return entry.kind === "file" ? { ...entry, mode: entry.mode & ~0o020 } : entry;
}

function packageEntries(context: PlanContext, disk: Disk, { app, staged }: PlannedApp): Entry[] {
  const stagedFiles = staged().entries.filter(({ kind, path }) => kind === "file" && STAGED_AREAS.test(path));
  const bundled = [...app.components, app].flatMap(({ bundles }) => bundledFiles(context, disk, bundles));
  const compiled = new Set(stagedFiles.map(({ path }) => path.replace(STAGED_AREAS, "")));
  for (const { destination } of bundled) compiled.delete(destination);
  const layout = layOutPackage(
    app,
    Array.from(compiled, (path) => `/${path}`),
  );
  const dirs = layout.dirs.flatMap(({ path, mapping }) => {
    const unstaged = STAGED_AREAS.test(`${path}/`) ? [] : bundled.filter((file) => file.mapping === mapping);
    const copies = unstaged.map(({ source, mode }) => {
      return copyEntry(context, disk, join(path, relative(mapping.source, source)), source, mode);
    });
    // Even if empty, it has to be there when the definition is read.
    return [folderEntry(path), ...copies];
  });
  return [
    dataEntry(`${app.name}.adef`, packageDefinition(app, layout, context.sdk.release)),
    ...Array.from(layout.apiFiles, ([path, source]) => copyEntry(context, disk, path, source, API_MODE)),
    ...stagedFiles.map(withoutGroupWrite),
    ...dirs,
  ];
}
