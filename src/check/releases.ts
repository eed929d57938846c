import type { DefinitionKind } from "../syntax/definition/kinds.ts";
import type { Section, Word } from "../syntax/definition/tree.ts";
import { type Diagnostic, error, type Span } from "../text/diagnostic.ts";
import { isAtLeast, LATEST_RELEASE, type Release } from "../toolchain/release.ts";
import type { Checked } from "./rule.ts";

/** Something written that a device acts on only from the release `since`. */
interface Feature {
  readonly what: string;
  readonly since: Release;
  readonly span: Span;
}

/**
 * By the kind of file and the section's place in it. What only a build acts on, such as `externalBuild:`,
 * is not here: it works with any release.
 */
const SECTIONS: Readonly<Record<DefinitionKind, Readonly<Record<string, Release>>>> = {
  sdef: {
    "apps.maxWatchdogTimeout": "17.06",
    externalWatchdogKick: "17.10",
    "kernelModules.load": "18.05",
    "kernelModules.optional": "18.08",
    "apps.maxStackBytes": "19.04",
    extern: "19.04",
    links: "19.04",
  },
  adef: {
    maxWatchdogTimeout: "17.06",
    "processes.maxWatchdogTimeout": "17.06",
    "requires.kernelModules": "18.05",
    "processes.maxStackBytes": "19.04",
  },
  cdef: { "requires.kernelModules": "18.05" },
  mdef: { load: "18.05", bundles: "18.05", scripts: "18.05", "requires.kernelModules": "18.05" },
};

/** An older device passes over what it does not know, so the setting would be lost in silence. */
export function featuresOfLaterReleases({ model, sdk }: Checked): Diagnostic[] {
  if (sdk.release === LATEST_RELEASE) return [];
  return model.definitions
    .flatMap(({ kind, sections }) => featuresIn(sections, kind, ""))
    .filter(({ since }) => !isAtLeast(sdk.release, since))
    .map(({ what, since, span }) => {
      const message = `${what} needs Legato ${since} or later, but LEGATO_ROOT holds ${sdk.release}`;
      const notes = [{ message: "a device would not act on it: remove it, or build on a later Legato" }];
      return error("needs-later-release", message, span, { notes });
    });
}

function featuresIn(sections: readonly Section[], kind: DefinitionKind, parent: string): Feature[] {
  return sections.flatMap((section) => {
    const place = parent + section.name.replace(/^kernelModule$/, "kernelModules");
    const since = SECTIONS[kind][place];
    return [
      ...(since ? [{ what: `'${section.name}:'`, since, span: section.nameSpan }] : []),
      ...featuresOfEntries(section, place),
      ...featuresIn(innerSections(section), kind, place === "override" ? "" : `${place}.`),
    ];
  });
}

function innerSections(section: Section): readonly Section[] {
  if (section.shape === "value") return [];
  return section.shape === "apps" ? section.entries.flatMap(({ overrides }) => overrides) : section.sections;
}

function featuresOfEntries(section: Section, place: string): Feature[] {
  const feature = ({ text, span }: Word, since: Release): Feature => ({ what: `'${text}'`, since, span });
  if (section.shape === "paths" && place.endsWith("kernelModules")) {
    return section.entries.flatMap(({ options }) => options.map((option) => feature(option, "18.08")));
  }
  if (section.shape === "mappings" && ["requires.file", "requires.dir"].includes(place)) {
    return section.entries.flatMap(({ permissions }) => (permissions ? feature(permissions, "18.09") : []));
  }
  if (section.shape === "value" && place === "apps.preloaded" && section.value?.text === "anyVersion") {
    return [feature(section.value, "18.10")];
  }
  return [];
}
