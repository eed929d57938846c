import { lstatSync, readlinkSync } from "node:fs";
import { basename, join } from "node:path";
import { type Content, onDisk } from "../../host/content.ts";
import { diskFiles } from "../../text/files.ts";
import type { Bundle } from "../contents/inspector.ts";
import { installedApps } from "../contents/queries.ts";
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
  const files = diskFiles();
  const appMd5 = (name: string): string | undefined => {
    const link = join(system, "apps", name);
    if (!lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return undefined;
    // The link leads into /legato, wherever `root` is, so only its last part is used.
    const md5 = basename(readlinkSync(link));
    return files.kind(join(root, "apps", md5)) === "directory" ? md5 : undefined;
  };
  const folderOf = (section: string): string | undefined => {
    if (section === SYSTEM) return system;
    const md5 = appMd5(section);
    return md5 && join(root, "apps", md5);
  };
  const file = (section: string, path: string): Content | undefined => {
    const folder = folderOf(section);
    return folder && files.kind(join(folder, path)) === "file" ? onDisk(join(folder, path)) : undefined;
  };
  return { appMd5, file };
}
