import { basename } from "node:path";
import { parseConfig } from "../../config/parse.ts";
import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { wholeOf } from "../../host/content.ts";
import type { Entry } from "../format/entry.ts";
import type { AppHeader } from "../format/header.ts";
import { CERTIFICATE_FILE, PROPERTIES_FILE, parseProperties, VERSION_FILE } from "../format/properties.ts";
import type { Bundle, Item, Part } from "./inspector.ts";

export type AppPart = Part & { readonly header: AppHeader };

export const APP_CONFIG = "root.cfg";
export const APPS_CONFIG = "config/apps.cfg";

export function systemOf({ parts }: Bundle): Part | undefined {
  return parts.find(({ header }) => header.command === "updateSystem");
}

/** Placeholders too. */
export function appsOf({ parts }: Bundle): Map<string, AppPart> {
  const apps = parts.filter((part): part is AppPart => part.header.command === "updateApp");
  return new Map(apps.map((app) => [app.header.name, app]));
}

/** The links in a system's `apps`, by name. */
export function appLinksOf(system: Part): Map<string, Item> {
  const links = [...system.items.values()].filter(({ path }) => /^apps\/[^/]+$/.test(path));
  return new Map(links.map((link) => [basename(link.path), link]));
}

/** The md5 (or ANY_VERSION) of each app that a device runs once it has installed the bundle. */
export function installedApps(bundle: Bundle): Map<string, string> {
  const system = systemOf(bundle);
  return system
    ? new Map(Array.from(appLinksOf(system), ([name, { target }]) => [name, basename(target)]))
    : new Map(Array.from(appsOf(bundle), ([name, { header }]) => [name, header.md5]));
}

export function textOf(part: Part | undefined, path: string): string | undefined {
  const item = part?.items.get(path);
  return item?.kind === "file" && item.content ? wholeOf(item.content).toString() : undefined;
}

export function propertiesOf(part: Part | undefined): Map<string, string> {
  return parseProperties(textOf(part, PROPERTIES_FILE) ?? "");
}

export function systemName(bundle: Bundle): string | undefined {
  return propertiesOf(systemOf(bundle)).get("system.name");
}

/** The two halves of a system's `version` file. */
export function systemVersion(system: Part | undefined): { legato?: string; md5?: string } {
  const [, legato, md5] = /^(.*)_(.*)$/m.exec(textOf(system, VERSION_FILE) ?? "") ?? [];
  return { legato, md5 };
}

/** As the section names it, such as `18.06.0`. Vendors write what they like here. */
export function legatoVersionOf(part: Part): string {
  return propertiesOf(part).get("legato.version") ?? systemVersion(part).legato ?? "";
}

/** What a bundle was built on. */
export interface BundleSdk {
  readonly kind: "legato" | "built-in";
  /** As the bundle names it, such as `21.05.0` or `mktools-0.1.0`. */
  readonly release: string;
}

/** Nothing for a removal or firmware. */
export function sdkOf({ parts: [first] }: Bundle): BundleSdk | undefined {
  if (!first || first.items.size === 0) return undefined;
  const release = legatoVersionOf(first) || "unknown";
  return { kind: release.startsWith("mktools-") ? "built-in" : "legato", release };
}

/** Whether a section is known to be built on a Legato before `release`, such as `19.02`. */
export function isOlderThan(part: Part, release: string): boolean {
  const [own] = /^1[5-9]\.\d\d/.exec(legatoVersionOf(part)) ?? [];
  return own !== undefined && own < release;
}

export function configPaths(part: Part): string[] {
  const pattern = part.header.command === "updateSystem" ? /^config\/[^/]*\.cfg$/ : /^root\.cfg$/;
  return [...part.items.keys()].filter((path) => pattern.test(path));
}

/** Nothing if the file is missing or broken. */
export function configOf(part: Part | undefined, path: string): ConfigNode | undefined {
  return parseConfig(path, textOf(part, path) ?? "").tree;
}

/** A system has the config of every app, even of those that it leaves out. */
export function appConfigs(bundle: Bundle): ReadonlyMap<string, ConfigNode | undefined> {
  const system = systemOf(bundle);
  if (system) return childrenOf(configOf(system, APPS_CONFIG));
  return new Map(Array.from(appsOf(bundle), ([name, app]) => [name, configOf(app, APP_CONFIG)]));
}

/** Anything else that is ELF may be data, such as firmware for another chip. */
export function isProgram({ path, mode }: Item): boolean {
  return (mode & 0o111) !== 0 || /\.(so(\.[\d.]+)?|ko)$/.test(path);
}

/** What Legato's library is built for; else most of the components; else most of the programs. */
export function cpuOfBundle({ parts }: Bundle): string | undefined {
  const programs = parts.flatMap(({ items }) =>
    [...items.values()].filter((item) => item.cpu && isProgram(item)),
  );
  const groups = [/^lib\/liblegato\.so$/, /^read-only\/lib\/libComponent_/].map((pattern) => {
    return programs.filter(({ path }) => pattern.test(path));
  });
  const counts = new Map<string | undefined, number>();
  for (const { cpu } of groups.find(({ length }) => length > 0) ?? programs) {
    counts.set(cpu, (counts.get(cpu) ?? 0) + 1);
  }
  return [...counts].sort(([, left], [, right]) => right - left)[0]?.[0];
}

/** The ELF files of a section that are not built for `cpu`. */
export function foreignItems({ items }: Part, cpu: string | undefined): Item[] {
  return [...items.values()].filter((item) => cpu && item.cpu && item.cpu !== cpu);
}

export function unpackedSize(part: Part): number {
  return [...part.items.values()].reduce((size, item) => size + item.size, 0);
}

/** The time on a section's root folder, which a build gives to every entry. */
export function mtimeOf(part: Part): number | undefined {
  return part.items.get("")?.mtime;
}

/** Signatures and other attributes would be lost if such a section were packed again. */
export function isSigned({ items }: Part): boolean {
  return items.has(CERTIFICATE_FILE) || [...items.values()].some((item) => item.hasExtendedAttributes);
}

/** Our tar headers name no owner; those of the original tools do. */
export function isPackedByUs(part: Part): boolean {
  return !isSigned(part) && [...part.items.values()].every(({ ownerName }) => ownerName === "");
}

export function isSameItem(left: Item | undefined, right: Item | undefined): boolean {
  return (["kind", "mode", "size", "target", "md5"] as const).every((fact) => left?.[fact] === right?.[fact]);
}

/** The item comes from an inspector with a spool. */
export function toEntry({ kind, path, mode, target, content }: Item): Entry {
  if (kind !== "file") return kind === "link" ? { kind, path, target } : { kind, path, mode };
  if (!content) throw new Error(`the content of '${path}' was not kept`);
  return { kind, path, mode, content };
}
