import { existsSync, mkdirSync, readlinkSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative } from "node:path";
import { parentsOf } from "../../bundle/entry.ts";
import { isWithin } from "../../text/paths.ts";
import { isPresent, namesIn, statInside } from "../disk.ts";
import type { Layout } from "../store/layout.ts";
import type { AppSettings, Item } from "./settings.ts";
import type { Workbench } from "./workbench.ts";

/** Where a module's path is on this machine: `/legato` is the device's folder, and the rest is the host's. */
export function hostPath(layout: Layout, path: string): string {
  return path.replace(/^\/legato(?=\/|$)/, () => layout.root);
}

/** The same, unless the user has mapped the path or a folder that holds it. The nearest mapping counts. */
export function mappedPath(layout: Layout, path: string, workbench?: Workbench): string {
  const whole = join("/", path);
  const holders = [...(workbench?.mapped ?? [])].filter(([from]) => isWithin(from, whole));
  const [nearest] = holders.sort(([one], [other]) => other.length - one.length);
  return nearest ? join(nearest[1], whole.slice(nearest[0].length)) : hostPath(layout, path);
}

/**
 * Fills an app's working directory with links to its files, as a module does for an unsandboxed app.
 * Returns the required items that this machine lacks.
 */
export function furnishHome(layout: Layout, app: AppSettings, md5: string, workbench?: Workbench): Item[] {
  const home = layout.writeable(app.name);
  const readOnly = join(layout.app(md5), "read-only");
  mkdirSync(home, { recursive: true });

  const linkFiles = (from: string, to: string): void => {
    const stats = statInside(readOnly, from);
    if (stats?.isDirectory()) {
      for (const name of namesIn(join(readOnly, from))) linkFiles(join(from, name), join(to, name));
    } else if (stats) link(home, to, relative(dirname(join(home, to)), join(readOnly, from)));
  };
  for (const folder of ["bin", "lib"]) linkFiles(folder, folder);
  for (const item of app.bundled) if (!item.isWritable) linkFiles(below(item.src), destinationOf(item));

  for (const item of app.required) unlinkFromHost(home, destinationOf(item));
  const lacking: Item[] = [];
  for (const item of app.required) {
    const source = mappedPath(layout, item.src, workbench);
    if (existsSync(source)) link(home, destinationOf(item), source);
    else lacking.push(item);
  }
  return lacking;
}

/** An earlier run may have mapped the item elsewhere. Links to the app's own files are relative, and stay. */
function unlinkFromHost(home: string, path: string): void {
  const isLink = statInside(home, path)?.isSymbolicLink();
  if (isLink && isAbsolute(readlinkSync(join(home, path)))) rmSync(join(home, path));
}

export function destinationOf({ src, dest }: Item): string {
  return below(dest.endsWith("/") ? dest + basename(src) : dest);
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
  if (isBlocked || isPresent(join(home, path))) return;
  mkdirSync(dirname(join(home, path)), { recursive: true });
  symlinkSync(target, join(home, path));
}
