import { posix } from "node:path";
import { installedFolder, writeableFolder } from "../model/runtime.ts";
import type { App, FileMapping } from "../model/types.ts";
import { type Diagnostic, error } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { groupedBy } from "../text/order.ts";
import type { Checked } from "./rule.ts";

// A device puts an app's paths behind a folder of its own, and only then applies its limit.

const LONGEST_PATH = 511;
/** Symlinks can make a bundled folder endless. */
const MOST_PATHS_VISITED = 10_000;
/** The supervisor links all that is in these into the app's root, listed or not. */
const LINKED_WHOLE = /^\/*(?:bin|lib)\//;

/** A file of a `bundles:` section, or of a folder that it names. */
export interface Placed {
  readonly mapping: FileMapping;
  readonly destination: string;
}

export function longDestinations({ apps, files, purpose }: Checked): Diagnostic[] {
  return apps.flatMap((app) => {
    const owners = [...app.components, app];
    const listed = owners.flatMap(({ bundles, requires }) => [
      ...bundles.files.flatMap((mapping) => ofBundled(app, mapping, false)),
      ...bundles.dirs.flatMap((mapping) => ofBundled(app, mapping, true)),
      ...bundles.binaries.flatMap((mapping) => {
        const isLimited = mapping.permissions.write || LINKED_WHOLE.test(mapping.destination);
        return isLimited ? ofFile(app, { mapping, destination: mapping.destination }) : [];
      }),
      ...[...requires.files, ...requires.dirs, ...requires.devices].flatMap((mapping) => {
        return tooLong("this destination", writeableFolder(app), mapping.destination, mapping);
      }),
    ]);
    // A build looks into folders when it packs them, since an external build may yet fill them.
    if (purpose === "build") return listed;
    const folders = owners.flatMap(({ bundles }) => bundles.dirs);
    const contents = folders.flatMap((mapping) => filesIn(mapping, files));
    return [...listed, ...longContents(app, contents)];
  });
}

/** One problem for each bundled folder whose own destination fits, but not that of a file in it. */
export function longContents(app: App, placed: readonly Placed[]): Diagnostic[] {
  const folders = new Set([...app.components, app].flatMap(({ bundles }) => bundles.dirs));
  return [...groupedBy(placed, ({ mapping }) => mapping)].flatMap(([mapping, inside]) => {
    if (!folders.has(mapping) || ofBundled(app, mapping, true).length > 0) return [];
    return inside.flatMap((file) => ofFile(app, file)).slice(0, 1);
  });
}

function ofBundled(app: App, mapping: FileMapping, isFolder: boolean): Diagnostic[] {
  const { destination, permissions } = mapping;
  if (!permissions.write) return tooLong("this destination", installedFolder(app), destination, mapping);
  if (!isFolder) return ofFile(app, { mapping, destination });
  return tooLong("this destination", writeableFolder(app), destination, mapping);
}

/** A read-only file is linked into the app's root. A writeable one is copied, and only its folder has the limit. */
function ofFile(app: App, { mapping, destination }: Placed): Diagnostic[] {
  const what = destination === mapping.destination ? "this destination" : `'${posix.basename(destination)}'`;
  return mapping.permissions.write
    ? tooLong(`the folder of ${what}`, writeableFolder(app), posix.dirname(destination), mapping)
    : tooLong(what, writeableFolder(app), destination, mapping);
}

function tooLong(what: string, prefix: string, path: string, { span }: FileMapping): Diagnostic[] {
  const bytes = Buffer.byteLength(`${prefix}/${path.replace(/^\/+/, "")}`);
  if (bytes <= LONGEST_PATH) return [];
  const message = `${what} has a path of ${bytes} bytes on a device, which allows ${LONGEST_PATH}`;
  const notes = [{ message: `the device puts '${prefix}' before it; shorten it by ${bytes - LONGEST_PATH}` }];
  return [error("value-too-long", message, span, { notes })];
}

function filesIn(mapping: FileMapping, files: Files): Placed[] {
  const found: Placed[] = [];
  const seen = new Set<string>();
  const pending = [""];
  for (const below of pending) {
    const source = posix.join(mapping.source, below);
    const kind = files.kind(source);
    if (kind === "file") found.push({ mapping, destination: posix.join(mapping.destination, below) });
    if (kind !== "directory" || pending.length > MOST_PATHS_VISITED || seen.has(files.realPath(source)))
      continue;
    seen.add(files.realPath(source));
    for (const name of files.list(source))
      if (!name.startsWith("_build_")) pending.push(posix.join(below, name));
  }
  return found;
}
