import { basename, isAbsolute } from "node:path";
import type { Bundle, Item, Part } from "../bundle/contents/inspector.ts";
import {
  APPS_CONFIG,
  appsOf,
  configOf,
  configPaths,
  propertiesOf,
  textOf,
} from "../bundle/contents/queries.ts";
import { PROPERTIES_FILE, VERSION_FILE } from "../bundle/format/properties.ts";
import { byBytes } from "../text/order.ts";
import { isWithin } from "../text/paths.ts";
import { type CodeContext, codeFacts } from "./code-facts.ts";
import { configFacts, orderOf } from "./config-facts.ts";
import type { Generated } from "./generated-facts.ts";

export interface Difference {
  /** Such as `system` or `app hello`. */
  readonly section: string;
  /** A file, a config value, a header's member, and so on. */
  readonly what: string;
  /** Each is absent if that bundle has no such thing. */
  readonly original?: string;
  readonly mktools?: string;
}

type Common = Setting & Pick<CodeContext, "generatedSymbols">;
type Facts = ReadonlyMap<string, string>;

/** What one set of tools made. */
export interface Made extends Generated {
  readonly bundle: Bundle;
}

/** What both builds have in common. */
export interface Setting {
  /** The md5 of each program or library that existed before: it must be the same bytes, unlike compiled code. */
  readonly copied: ReadonlySet<string>;
  /** Folders of the build machine that no device has. */
  readonly buildFolders: readonly string[];
}

/** How two builds of one input differ in what a device would do with them. */
export function differencesBetween(original: Made, ours: Made, setting: Setting): Difference[] {
  const [theirParts, ourParts] = [partsOf(original.bundle), partsOf(ours.bundle)];
  const common = { ...setting, generatedSymbols: new Set([...original.symbols, ...ours.symbols]) };
  return keysOf(theirParts, ourParts).flatMap((section): Difference[] => {
    const [theirPart, ourPart] = [theirParts.get(section), ourParts.get(section)];
    if (!theirPart || !ourPart) {
      return [
        { section, what: "the section", original: theirPart && "present", mktools: ourPart && "present" },
      ];
    }
    const isCopied = (path: string): boolean => {
      return [theirPart, ourPart].some((part) => setting.copied.has(part.items.get(path)?.md5 ?? ""));
    };
    const [theirs, mine] = [
      factsOf(theirPart, original, common, isCopied),
      factsOf(ourPart, ours, common, isCopied),
    ];
    return (
      keysOf(theirs, mine)
        .filter((what) => theirs.get(what) !== mine.get(what))
        .map((what) => ({ section, what, original: theirs.get(what), mktools: mine.get(what) }))
        // Legato's tools name libraries that the code never calls; needing fewer harms nothing.
        .filter(({ original }) => original !== "needed")
    );
  });
}

function partsOf({ parts }: Bundle): Map<string, Part> {
  return new Map(parts.map((part) => ["name" in part.header ? `app ${part.header.name}` : "system", part]));
}

function keysOf(...maps: ReadonlyMap<string, unknown>[]): string[] {
  return [...new Set(maps.flatMap((map) => [...map.keys()]))].sort(byBytes);
}

function factsOf(part: Part, made: Made, common: Common, isCopied: (path: string) => boolean): Facts {
  const items = [...part.items.values()];
  const built = items.filter(({ cpu, path }) => cpu !== undefined && !isCopied(path));
  const facts = new Map(
    codeFacts(built, {
      names: new Set(items.map(({ path }) => basename(path))),
      messageSizes: made.messageSizes,
      generatedSymbols: common.generatedSymbols,
      isOnlyHere: (folder) => isAbsolute(folder) && common.buildFolders.some((top) => isWithin(top, folder)),
    }),
  );
  const serviceNames = "name" in part.header ? made.serviceNames.get(part.header.name) : undefined;
  for (const [what, name] of serviceNames ?? []) facts.set(what, name);
  for (const [member, value] of Object.entries(part.header)) {
    if (member !== "md5" && member !== "size") facts.set(`header: ${member}`, JSON.stringify(value));
  }
  for (const item of items) {
    const inside = factsInside(item, part);
    for (const [what, value] of inside ?? []) facts.set(`${item.path}: ${what}`, value);
    const content = inside ? undefined : built.includes(item) ? `${item.cpu} code` : `md5 ${item.md5}`;
    facts.set(item.path || ".", describe(item, content, made.bundle));
  }
  return facts;
}

/** Nothing for a file that is compared as a whole. */
function factsInside({ path }: Item, part: Part): [string, string][] | undefined {
  if (path === PROPERTIES_FILE) return [...propertiesOf(part)].filter(([name]) => !name.endsWith(".md5"));
  if (path === VERSION_FILE)
    return [["text", JSON.stringify(textOf(part, path)?.replace(/_[0-9a-f]{32}/, ""))]];
  const tree = configPaths(part).includes(path) ? configOf(part, path) : undefined;
  // The supervisor starts the apps in the order written.
  return tree && [...configFacts(tree), ...(path === APPS_CONFIG ? orderOf(tree, "apps") : [])];
}

function describe(item: Item, content: string | undefined, bundle: Bundle): string {
  const { kind, mode, target, hasExtendedAttributes } = item;
  if (kind === "link") {
    // The hash of an app that is not shipped must be the one that devices hold.
    const shipped = [...appsOf(bundle).values()].find(({ header }) => basename(target) === header.md5);
    return `link to ${shipped ? `the app ${shipped.header.name}` : target}`;
  }
  const ofFile = kind === "file" ? [content, hasExtendedAttributes && "signed"] : [];
  return [kind, `mode ${mode.toString(8)}`, ...ofFile].filter(Boolean).join(", ");
}
