import { readlinkSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { type Content, onDisk } from "../content.ts";
import { installedApps } from "../facts.ts";
import type { Bundle } from "../inspect.ts";
import { SYSTEM } from "./format.ts";
import { Sources } from "./sources.ts";

/** What a patch is applied to. */
export interface Base {
  appMd5(name: string): string | undefined;
  file(section: string, path: string): Content | undefined;
}

/** The bundle comes from an inspector with a spool. */
export function bundleBase(bundle: Bundle): Base {
  const installed = installedApps(bundle);
  const sources = new Sources(bundle);
  return {
    appMd5: (name) => installed.get(name),
    file: (section, path) => sources.at(section, path)?.content,
  };
}

/** `root` is laid out like a device's /legato. */
export function installedBase(root: string): Base {
  const system = join(root, "systems", "current");
  // The link leads into /legato, wherever `root` is, so only its last part is used.
  const appMd5 = (name: string): string | undefined => {
    return unlessMissing(() => {
      const md5 = basename(readlinkSync(join(system, "apps", name)));
      return statSync(join(root, "apps", md5)).isDirectory() ? md5 : undefined;
    });
  };
  const file = (section: string, path: string): Content | undefined => {
    if (section === SYSTEM) return unlessMissing(() => onDisk(join(system, path)));
    const md5 = appMd5(section);
    return md5 === undefined ? undefined : unlessMissing(() => onDisk(join(root, "apps", md5, path)));
  };
  return { appMd5, file };
}

function unlessMissing<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (cause) {
    if (["ENOENT", "ENOTDIR", "EINVAL"].includes((cause as NodeJS.ErrnoException).code ?? ""))
      return undefined;
    throw cause;
  }
}
