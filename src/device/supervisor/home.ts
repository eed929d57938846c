import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { parentsOf } from "../../bundle/entry.ts";
import { fail } from "../../text/diagnostic.ts";
import { isPresent, namesIn, statInside } from "../disk.ts";
import type { Layout } from "../store/layout.ts";
import type { AppSettings, Item } from "./settings.ts";

/** Where a module's path is on this machine: `/legato` is the device's folder, and the rest is the host's. */
export function hostPath(layout: Layout, path: string): string {
  return path.replace(/^\/legato(?=\/|$)/, () => layout.root);
}

/** Fills an app's working directory with links to its files, as a module does for an unsandboxed app. */
export function furnishHome(layout: Layout, app: AppSettings, md5: string): void {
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

  for (const item of app.required) {
    const source = hostPath(layout, item.src);
    if (!existsSync(source)) {
      fail("missing-required-item", `app '${app.name}' requires '${item.src}', which this machine lacks`);
    }
    link(home, destinationOf(item), source);
  }
}

function destinationOf({ src, dest }: Item): string {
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
