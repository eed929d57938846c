import { basename } from "node:path";
import { appsOf, configOf, configPaths, propertiesOf, textOf } from "../bundle/facts.ts";
import type { Bundle, Item, Part } from "../bundle/inspect.ts";
import { PROPERTIES_FILE, VERSION_FILE } from "../bundle/properties.ts";
import { byBytes } from "../text/order.ts";
import { codeFacts } from "./code-facts.ts";
import { configFacts } from "./config-facts.ts";

export interface Difference {
  /** Such as `system` or `app hello`. */
  readonly section: string;
  /** A file, a config value, a header's member, and so on. */
  readonly what: string;
  /** Each is absent if that bundle has no such thing. */
  readonly original?: string;
  readonly mktools?: string;
}

type Facts = ReadonlyMap<string, string>;

/**
 * How two builds of one input differ in what a device would do with them. `copied` has the md5 of each program
 * or library that existed before the builds: those must be the same bytes, while what was compiled need not be.
 */
export function differencesBetween(
  original: Bundle,
  ours: Bundle,
  copied: ReadonlySet<string>,
): Difference[] {
  const [theirParts, ourParts] = [partsOf(original), partsOf(ours)];
  return keysOf(theirParts, ourParts).flatMap((section): Difference[] => {
    const [theirPart, ourPart] = [theirParts.get(section), ourParts.get(section)];
    if (!theirPart || !ourPart) {
      return [
        { section, what: "the section", original: theirPart && "present", mktools: ourPart && "present" },
      ];
    }
    const isCopied = (path: string): boolean => {
      return [theirPart, ourPart].some((part) => copied.has(part.items.get(path)?.md5 ?? ""));
    };
    const [theirs, mine] = [factsOf(theirPart, original, isCopied), factsOf(ourPart, ours, isCopied)];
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

function factsOf(part: Part, bundle: Bundle, isCopied: (path: string) => boolean): Facts {
  const items = [...part.items.values()];
  const built = items.filter(({ cpu, path }) => cpu !== undefined && !isCopied(path));
  const facts = new Map(codeFacts(built, new Set(items.map(({ path }) => basename(path)))));
  for (const [member, value] of Object.entries(part.header)) {
    if (member !== "md5" && member !== "size") facts.set(`header: ${member}`, JSON.stringify(value));
  }
  for (const item of items) {
    const inside = factsInside(item, part);
    for (const [what, value] of inside ?? []) facts.set(`${item.path}: ${what}`, value);
    const content = inside ? undefined : built.includes(item) ? `${item.cpu} code` : `md5 ${item.md5}`;
    facts.set(item.path || ".", describe(item, content, bundle));
  }
  return facts;
}

/** Nothing for a file that is compared as a whole. */
function factsInside({ path }: Item, part: Part): [string, string][] | undefined {
  if (path === PROPERTIES_FILE) return [...propertiesOf(part)].filter(([name]) => !name.endsWith(".md5"));
  if (path === VERSION_FILE)
    return [["text", JSON.stringify(textOf(part, path)?.replace(/_[0-9a-f]{32}/, ""))]];
  const tree = configPaths(part).includes(path) ? configOf(part, path) : undefined;
  return tree && configFacts(tree);
}

function describe({ kind, mode, target }: Item, content: string | undefined, bundle: Bundle): string {
  if (kind === "link") {
    // The hash of an app that is not shipped must be the one that devices hold.
    const shipped = [...appsOf(bundle).values()].find(({ header }) => basename(target) === header.md5);
    return `link to ${shipped ? `the app ${shipped.header.name}` : target}`;
  }
  return [kind, `mode ${mode.toString(8)}`, ...(kind === "file" && content ? [content] : [])].join(", ");
}
