import { hexDigest, treeMd5 } from "./digest.ts";
import { arrange, dataEntry, type Entry, folderEntry, linkEntry } from "./entry.ts";
import {
  ALLOWS_MIXED_CPU,
  APPS_FOLDER,
  PROPERTIES_FILE,
  printProperties,
  VERSION_FILE,
} from "./properties.ts";

/** All that one section holds, with the md5 that names it. */
export interface Staged {
  readonly header:
    | { readonly command: "updateSystem"; readonly md5: string }
    | {
        readonly command: "updateApp";
        readonly name: string;
        readonly version?: string;
        readonly md5: string;
      };
  readonly entries: readonly Entry[];
  /** In place of that of the pack's options. */
  readonly mtime?: number;
}

export interface AppContents {
  readonly name: string;
  readonly version: string;
  readonly legatoVersion: string;
  readonly allowsMixedCpu?: boolean;
  /** All but `info.properties`. */
  readonly entries: readonly Entry[];
}

export interface SystemContents {
  readonly name: string;
  readonly legatoVersion: string;
  /** The md5 of each app by name, preloaded ones included; or ANY_VERSION. */
  readonly apps: ReadonlyMap<string, string>;
  readonly allowsMixedCpu?: boolean;
  /** All but `apps`, `info.properties` and `version`. */
  readonly entries: readonly Entry[];
}

export function stageApp({ name, version, legatoVersion, allowsMixedCpu, entries }: AppContents): Staged {
  const { md5, hashed } = hashEntries(entries);
  const properties = {
    "app.name": name,
    "app.md5": md5,
    "app.version": version,
    "legato.version": legatoVersion,
    ...allowance(allowsMixedCpu),
  };
  return {
    header: { command: "updateApp", name, version, md5 },
    entries: [...hashed, dataEntry(PROPERTIES_FILE, printProperties(properties))],
  };
}

export function stageSystem({ name, legatoVersion, apps, allowsMixedCpu, entries }: SystemContents): Staged {
  const folders = ["apps", "bin", "config", "lib", "modules"].map((path) => folderEntry(path));
  const { md5, hashed } = hashEntries([...folders, ...appLinks(apps), ...entries]);
  return {
    header: { command: "updateSystem", md5 },
    entries: [
      ...hashed,
      dataEntry(
        PROPERTIES_FILE,
        printProperties({ "system.name": name, "system.md5": md5, ...allowance(allowsMixedCpu) }),
      ),
      dataEntry(VERSION_FILE, `${legatoVersion}_${md5}\n`),
    ],
  };
}

function allowance(allowsMixedCpu: boolean | undefined): Record<string, string> {
  return allowsMixedCpu ? { [ALLOWS_MIXED_CPU]: "true" } : {};
}

export function appLinks(apps: ReadonlyMap<string, string>): Entry[] {
  return Array.from(apps, ([name, md5]) => linkEntry(`apps/${name}`, APPS_FOLDER + md5));
}

/** Files keep the md5 that they had here, so one that is edited before it is packed is noticed. */
export function hashEntries(entries: readonly Entry[]): { md5: string; hashed: Entry[] } {
  const hashed = arrange(entries).map((entry) => {
    return entry.kind === "file" ? { ...entry, md5: entry.md5 ?? hexDigest("md5", entry.content) } : entry;
  });
  return { md5: treeMd5(hashed), hashed };
}
