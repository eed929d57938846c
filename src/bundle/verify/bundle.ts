import { basename } from "node:path";
import { childrenOf } from "../../config/tree.ts";
import { type Diagnostic, error, warning } from "../../text/diagnostic.ts";
import type { Bundle, Part } from "../contents/inspector.ts";
import {
  APPS_CONFIG,
  appLinksOf,
  appsOf,
  configOf,
  cpuOfBundle,
  foreignItems,
  installedApps,
  isProgram,
  propertiesOf,
  systemOf,
} from "../contents/queries.ts";
import { placed } from "../format/frames.ts";
import { hasArchive, isPlaceholder, sectionName } from "../format/header.ts";
import { ALLOWS_MIXED_CPU, ANY_VERSION, APPS_FOLDER } from "../format/properties.ts";
import { checkSection } from "./section.ts";
import { checkSuccession } from "./succession.ts";

/** All that can be known of a bundle by itself. Each message names the file. */
export function checkBundle(bundle: Bundle): Diagnostic[] {
  const system = systemOf(bundle);
  const cpu = cpuOfBundle(bundle);
  const mayMix = propertiesOf(bundle.parts[0]).has(ALLOWS_MIXED_CPU);
  const ofSections = bundle.parts.flatMap((part) => {
    const { header } = part;
    if (!hasArchive(header)) return [];
    return placed(sectionName(header), [...checkSection(part, header), ...checkCpu(part, cpu, mayMix)]);
  });
  const ofSystem = system
    ? [...checkLinks(bundle, system), ...checkAppsConfig(system), ...checkSharedMd5(bundle)]
    : [];
  return placed(bundle.file, [...ofSections, ...ofSystem]);
}

/** Proves that each app that the bundle leaves out is on a device that runs `base`. */
export function checkAgainstBase(bundle: Bundle, base: Bundle): Diagnostic[] {
  return [...checkSuccession(bundle, base), ...checkLeftOut(bundle, base)];
}

/** For want of a base: a preloaded app looks like one whose section was lost, unless any version will do. */
export function checkForMissingSections(bundle: Bundle): Diagnostic[] {
  const sections = appsOf(bundle);
  const names = [...installedApps(bundle)]
    .filter(([name, md5]) => md5 !== ANY_VERSION && !sections.has(name))
    .map(([name]) => name);
  if (names.length === 0) return [];
  const message = `the system links to apps that have no section: ${names.join(", ")}`;
  const notes = [
    {
      message: "unless each is preloaded, the bundle is cut off, and a module would install it all the same",
    },
    { message: "--base OLD proves that a device has them" },
  ];
  return placed(bundle.file, [warning("no-section", message, undefined, { notes })]);
}

export function checkLeftOut(bundle: Bundle, base: Bundle): Diagnostic[] {
  const sections = appsOf(bundle);
  const onDevice = installedApps(base);
  const problems = [...installedApps(bundle)].flatMap(([name, md5]) => {
    const header = sections.get(name)?.header;
    const held = onDevice.get(name);
    if ((header && !isPlaceholder(header)) || (held && (held === md5 || md5 === ANY_VERSION))) return [];
    const [code, state] = header
      ? ["missing-from-base", "left out as unchanged"]
      : ["not-preloaded", "preloaded"];
    const has = !held ? "has no such app" : held === ANY_VERSION ? "may have any version" : `has ${held}`;
    return error(code, `app '${name}' (${md5}) is ${state}, but a device that runs ${base.file} ${has}`);
  });
  return placed(bundle.file, problems);
}

function checkCpu(part: Part, cpu: string | undefined, mayMix: boolean): Diagnostic[] {
  return foreignItems(part, cpu).map((item) => {
    const report = isProgram(item) && !mayMix ? error : warning;
    return report(
      "mixed-cpu",
      `${item.path} is built for ${item.cpu}, but the rest of the bundle for ${cpu}`,
    );
  });
}

function checkLinks({ parts }: Bundle, system: Part): Diagnostic[] {
  const links = appLinksOf(system);
  const problems = [...links.values()]
    .filter(({ target }) => target !== APPS_FOLDER + basename(target))
    .map(({ path }) => `${path} is not a link into ${APPS_FOLDER}`);
  const seen = new Set<string>();
  for (const { header } of parts) {
    if (header.command !== "updateApp") continue;
    const { name, md5 } = header;
    const target = links.get(name)?.target;
    if (seen.has(name)) problems.push(`app '${name}' has two sections`);
    else if (target === undefined)
      problems.push(`app '${name}' has a section, but the system does not link to it`);
    else if (basename(target) !== md5)
      problems.push(`app '${name}' is ${md5}, but the system links to ${target}`);
    seen.add(name);
  }
  return problems.map((problem) => error("link-mismatch", problem));
}

function checkSharedMd5(bundle: Bundle): Diagnostic[] {
  const owners = new Map<string, string>();
  const notes = [
    {
      message:
        "a module keeps one copy, which under SMACK only one of them may read: give them different versions",
    },
  ];
  return [...installedApps(bundle)].flatMap(([name, md5]) => {
    const owner = owners.get(md5);
    if (md5 !== ANY_VERSION) owners.set(md5, name);
    if (owner === undefined) return [];
    return warning("shared-md5", `apps '${owner}' and '${name}' have the same md5`, undefined, { notes });
  });
}

function checkAppsConfig(system: Part): Diagnostic[] {
  const tree = configOf(system, APPS_CONFIG);
  if (!tree) return [];
  const [linked, configured] = [appLinksOf(system), childrenOf(tree)];
  return [...new Set([...linked.keys(), ...configured.keys()])]
    .filter((name) => linked.has(name) !== configured.has(name))
    .map((name) => {
      const [has, lacks] = linked.has(name) ? ["apps/", APPS_CONFIG] : [APPS_CONFIG, "apps/"];
      return error("link-mismatch", `app '${name}' is in the system's ${has}, but not in its ${lacks}`);
    });
}
