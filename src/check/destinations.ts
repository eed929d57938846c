import { posix } from "node:path";
import { type Diagnostic, error, warning } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { groupedBy } from "../text/order.ts";
import { contentsOf, foldersAbove, type Item, sourceWithin } from "./contents.ts";
import type { Checked } from "./rule.ts";

/** Of the items at one path, each other item is compared with so many. */
const MOST_RIVALS = 32;
/** Symlinks can make a bundled folder endless. */
const MOST_PATHS_COMPARED = 10_000;

export function duplicateDestinations({ apps, files }: Checked): Diagnostic[] {
  return apps.flatMap((app) => {
    const items = contentsOf(app);
    const byPath = groupedBy(items, (item) => item.path);
    const at = (path: string): Item[] => byPath.get(path)?.slice(0, MOST_RIVALS) ?? [];
    return items.flatMap((item) => {
      const here = at(item.path);
      const earlier = here.includes(item) ? here.slice(0, here.indexOf(item)) : here;
      for (const other of [...earlier, ...foldersAbove(item.path).flatMap(at)]) {
        const path = clash(other, item, files);
        if (path) return describe(path, other, item, app.name);
      }
      return [];
    });
  });
}

/** A path that both would fill. `outer` lies at the path of `inner`, or above it. */
function clash(outer: Item, inner: Item, files: Files): string | undefined {
  const isSamePlace = outer.path === inner.path;
  if (isSamePlace && outer.mapping && outer.mapping.source === inner.mapping?.source) return undefined;
  if (!outer.isFolder || (isSamePlace && !inner.isFolder)) return outer.path;
  // What a folder of the device holds cannot be known here.
  if (outer.store === "device" || (inner.store === "device" && inner.isFolder)) return undefined;
  const pending = [inner.path];
  for (const path of pending) {
    const source = sourceWithin(outer, path);
    const rival = inner.isFolder ? sourceWithin(inner, path) : inner.mapping?.source;
    const kind = files.kind(source);
    const rivalKind = inner.isFolder ? files.kind(rival ?? "") : "file";
    if (kind === "missing" || rivalKind === "missing" || source === rival) continue;
    if (kind !== "directory" || rivalKind !== "directory") return path;
    if (pending.length > MOST_PATHS_COMPARED) break;
    for (const name of files.list(source)) pending.push(posix.join(path, name));
  }
  return undefined;
}

function describe(path: string, one: Item, other: Item, app: string): Diagnostic {
  const isWrittenLater =
    one.mapping && one.span.file === other.span.file && one.span.start > other.span.start;
  const [first, second] = isWrittenLater || replaces(one, other, path) ? [other, one] : [one, other];
  if (replaces(second, first, path)) {
    const message = `${second.what} replaces a component's ${first.what} at '${path}'`;
    const notes = [{ message: "the component bundles it here", span: first.span }];
    return warning("duplicate-destination", message, second.span, { notes });
  }
  // Within one part of the bundle the two cannot be packed. Otherwise the device lays one over the other.
  const diagnose = first.store === second.store && first.store !== "device" ? error : warning;
  const message = `${first.what} and ${second.what} both need '${path}' in app '${app}'`;
  const notes = [{ message: "the other is here; give one of them another destination", span: first.span }];
  return diagnose("duplicate-destination", message, second.span, { notes });
}

/** An app may bundle a file of its own in the place of a component's. */
function replaces(own: Item, other: Item, path: string): boolean {
  const areFilesAtPath = [own, other].every((item) =>
    item.isFolder ? item.path !== path : item.path === path,
  );
  const isSameStore = own.store === other.store && own.store !== "device";
  return own.isOwn === true && !other.isOwn && other.mapping !== undefined && isSameStore && areFilesAtPath;
}
