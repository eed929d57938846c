import { existsSync, mkdirSync, readlinkSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve } from "node:path";
import { parentsOf } from "../../bundle/format/entry.ts";
import { isWithin } from "../../text/paths.ts";
import { isPresent, namesIn, statInside } from "../basics/disk.ts";
import type { Layout } from "../store/layout.ts";
import type { Item } from "./settings.ts";
import type { Place, Site } from "./workbench.ts";

/** The sticky bit, which means nothing for a file, tells a mount point from an empty file of the app's. */
export const MOUNT_POINT_MODE = 0o1400;

/** Where a module's path is on this machine: `/legato` is the device's folder, and the rest is the host's. */
export function hostPath(layout: Layout, path: string): string {
  return path.replace(/^\/legato(?=\/|$)/, () => layout.root);
}

/** What the app builds, bundles read-only, and requires. Of two with one path, the first counts. */
export function placesOf(site: Site): Place[] {
  const { app, layout, md5 } = site;
  const readOnly = join(layout.app(md5), "read-only");
  const own = (from: string, path: string): Place[] => {
    return statInside(readOnly, from) ? [{ path, source: join(readOnly, from) }] : [];
  };
  return [
    ...["bin", "lib"].flatMap((folder) => own(folder, folder)),
    ...app.bundled.flatMap((item) => (item.isWritable ? [] : own(below(item.src), destinationOf(item)))),
    ...app.required.map((item) => {
      return { path: destinationOf(item), source: mappedPath(site, item.src), required: item.src };
    }),
  ];
}

/** The files of one of the app's own folders, at any depth. Anything else is given whole. */
export function filesOf(place: Place): Place[] {
  const { path, source, required } = place;
  if (required !== undefined || !statInside(source, "")?.isDirectory()) return [place];
  return namesIn(source).flatMap((name) => filesOf({ path: join(path, name), source: join(source, name) }));
}

export function isLacking({ required, source }: Place): boolean {
  return required !== undefined && !existsSync(source);
}

/** Fills an app's working directory with links to its files, as a module does for an unsandboxed app. */
export function furnishHome(home: string, places: readonly Place[]): void {
  mkdirSync(home, { recursive: true });
  for (const { path, required } of places) if (required !== undefined) unlinkFromHost(home, path);
  for (const { path, source, required } of places.filter((place) => !isLacking(place)).flatMap(filesOf)) {
    link(home, path, required === undefined ? relative(dirname(join(home, path)), source) : source);
  }
}

/** Turns the links into `oldApp` to the site's own files. The app is running, so none is ever missing. */
export function relinkHome(site: Site, oldApp: string): void {
  const home = site.layout.writeable(site.app.name);
  const draft = join(site.ipcFolder, "link");
  for (const { path, source } of placesOf(site).flatMap(filesOf)) {
    if (!statInside(home, path)?.isSymbolicLink()) continue;
    const folder = dirname(join(home, path));
    if (!isWithin(oldApp, resolve(folder, readlinkSync(join(home, path))))) continue;
    symlinkSync(relative(folder, source), draft);
    renameSync(draft, join(home, path));
  }
}

/** Whether all that is there is an empty folder, or the empty file that a sandbox mounts a file on. */
export function isMountPoint(home: string, path: string): boolean {
  const stats = statInside(home, path);
  if (stats?.isDirectory()) return path !== "" && namesIn(join(home, path)).length === 0;
  return stats?.isFile() === true && stats.size === 0 && (stats.mode & 0o7777) === MOUNT_POINT_MODE;
}

export function destinationOf({ src, dest }: Item): string {
  return below(dest.endsWith("/") ? dest + basename(src) : dest);
}

/** The user may have mapped the path, or a folder that holds it. The nearest mapping counts. */
function mappedPath({ layout, workbench }: Site, path: string): string {
  const whole = join("/", path);
  const holders = [...(workbench?.mapped ?? [])].filter(([from]) => isWithin(from, whole));
  const [nearest] = holders.sort(([one], [other]) => other.length - one.length);
  return nearest ? join(nearest[1], whole.slice(nearest[0].length)) : hostPath(layout, path);
}

/** An earlier run may have mapped the item elsewhere. Links to the app's own files are relative, and stay. */
function unlinkFromHost(home: string, path: string): void {
  const isLink = statInside(home, path)?.isSymbolicLink();
  if (isLink && isAbsolute(readlinkSync(join(home, path)))) rmSync(join(home, path));
}

/** As in a chroot, `..` leads no higher than the root. */
function below(path: string): string {
  return join("/", path).slice(1).replace(/\/$/, "");
}

/** A link in the way would take the new one out of the device, into a folder of the host. */
function link(home: string, path: string, target: string): void {
  const isBlocked = [...parentsOf(path)].some((parent) => {
    return parent !== "" && statInside(home, parent)?.isDirectory() === false;
  });
  if (isBlocked) return;
  // A device that was killed has left its mount points behind.
  if (isMountPoint(home, path)) rmSync(join(home, path), { recursive: true });
  if (isPresent(join(home, path))) return;
  mkdirSync(dirname(join(home, path)), { recursive: true });
  symlinkSync(target, join(home, path));
}
