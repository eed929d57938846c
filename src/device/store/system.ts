import { mkdirSync, readlinkSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { entriesBelow } from "../../bundle/format/entry.ts";
import {
  PROPERTIES_FILE,
  parseProperties,
  printProperties,
  VERSION_FILE,
} from "../../bundle/format/properties.ts";
import { hashEntries } from "../../bundle/format/stage.ts";
import { namesIn, statInside, textIn } from "../basics/disk.ts";
import { SHIPPED, SHIPPED_MD5, WRITEABLE } from "./layout.ts";

/** In place of a system's md5, once an app has been installed or removed by itself. */
export const MODIFIED = "modified";

/** "new" is a system that has not been started yet; it has no `status` file. */
export type SystemStatus = "new" | `tried ${number}` | "good" | "bad";

export interface SystemFacts {
  readonly name: string;
  readonly md5: string;
  readonly version: string;
  readonly index: number;
  /** Each app's md5, by name. */
  readonly apps: ReadonlyMap<string, string>;
}

export interface System extends SystemFacts {
  readonly folder: string;
  readonly status: SystemStatus;
}

export function readSystem(folder: string): System {
  const properties = propertiesIn(folder);
  const line = (file: string): string | undefined => textIn(join(folder, file))?.trim();
  const status = line("status") ?? "new";
  return {
    folder,
    name: properties.get("system.name") ?? "",
    md5: properties.get("system.md5") ?? "",
    version: line(VERSION_FILE) ?? "",
    index: Number(line("index")) || 0,
    status: /^(new|good|tried \d+)$/.test(status) ? (status as SystemStatus) : "bad",
    apps: linkedApps(folder),
  };
}

/** Writes `apps`, `index`, `info.properties` and `version` into a folder that has none of them. */
export function writeSystemFacts(folder: string, { name, md5, version, index, apps }: SystemFacts): void {
  mkdirSync(join(folder, "apps"), { recursive: true });
  // Relative, unlike a module's: a link to /legato would lead out of the device.
  for (const [app, appMd5] of apps) symlinkSync(`../../../apps/${appMd5}`, join(folder, "apps", app));
  writeFileSync(join(folder, "index"), String(index));
  writeFileSync(join(folder, PROPERTIES_FILE), printProperties({ "system.name": name, "system.md5": md5 }));
  writeFileSync(join(folder, VERSION_FILE), `${version}\n`);
}

/** What a new device holds: a good system without apps. */
export function writeFactorySystem(folder: string): void {
  for (const name of ["config", WRITEABLE]) mkdirSync(join(folder, name), { recursive: true });
  for (const name of ["bin", "lib", "modules"]) {
    mkdirSync(join(folder, SHIPPED, name), { recursive: true });
    symlinkSync(join(SHIPPED, name), join(folder, name));
  }
  const md5 = folderMd5(join(folder, SHIPPED), "system");
  writeSystemFacts(folder, { name: "factory", md5, version: "factory", index: 0, apps: new Map() });
  writeFileSync(join(folder, SHIPPED_MD5), md5);
  writeFileSync(join(folder, "status"), "good");
}

/** Only a link's last name is read; it is never followed. */
export function linkedApps(system: string): Map<string, string> {
  const links = namesIn(join(system, "apps")).filter((name) => {
    return statInside(system, `apps/${name}`)?.isSymbolicLink();
  });
  return new Map(links.map((name) => [name, basename(readlinkSync(join(system, "apps", name)))]));
}

/** Of an app or a system. */
export function propertiesIn(folder: string): Map<string, string> {
  return parseProperties(plainTextIn(folder, PROPERTIES_FILE) ?? "");
}

/** The text of a regular file that is truly inside `folder`. */
export function plainTextIn(folder: string, path: string): string | undefined {
  return statInside(folder, path)?.isFile() ? textIn(join(folder, path)) : undefined;
}

/** By the recipe that names apps and systems. */
export function folderMd5(folder: string, kind: "app" | "system"): string {
  const unhashed = kind === "app" ? [PROPERTIES_FILE] : [PROPERTIES_FILE, VERSION_FILE];
  return hashEntries(entriesBelow(folder).filter((entry) => !unhashed.includes(entry.path))).md5;
}
