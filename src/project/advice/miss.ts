import { basename } from "node:path";
import { quoteIfNeeded } from "../../model/paths.ts";
import type { Fix, Search } from "../../text/diagnostic.ts";
import { LEGATO_INTERFACES } from "../../toolchain/legato-contents.ts";
import type { Scene } from "./scene.ts";

export type SearchSetting = "interfaceSearch" | "sourceSearch";

/** How one kind of file is looked for. */
interface Kind {
  /** The setting that adds folders. Kinds without one belong to a single component or app. */
  readonly setting?: SearchSetting;
  /** Where a real Legato keeps such files. */
  readonly inSdk?: readonly string[];
  /** A relative path starts at the first folder of the search, however the tool is run. */
  readonly startsAtFile?: boolean;
  /** `USETYPES` takes a name and no path. */
  readonly takesNoPath?: boolean;
}

/** By `Search.what`. */
const KINDS: Readonly<Record<string, Kind>> = {
  "interface file": { setting: "interfaceSearch", inSdk: ["interfaces"] },
  interface: { setting: "interfaceSearch", inSdk: ["interfaces"], takesNoPath: true },
  component: { setting: "sourceSearch", inSdk: ["components"], startsAtFile: true },
  app: { setting: "sourceSearch", inSdk: ["apps/platformServices", "apps/tools"] },
  "kernel module": { setting: "sourceSearch", inSdk: ["drivers"] },
  "source file": { startsAtFile: true },
  "bundled file": { startsAtFile: true },
  "bundled folder": { startsAtFile: true },
  "included file": { startsAtFile: true },
};

/** A search that failed. */
export interface Miss extends Search, Kind {
  /** The name as it stands in the file, with its variables. Empty if the command line gave it. */
  readonly written: string;
  /** If it names one of Legato's own interfaces, the folder of that below `interfaces`. */
  readonly legatoFolder?: string;
}

export function missOf(search: Search, scene: Scene): Miss {
  const kind = KINDS[search.what] ?? {};
  const isInterface = kind.setting === "interfaceSearch";
  const legatoFolder = isInterface ? LEGATO_INTERFACES.get(basename(search.name, ".api")) : undefined;
  return { ...search, ...kind, written: scene.written(search.span), legatoFolder };
}

/** None if the file names that already: the entry would then be there twice. */
export function changeTo(
  path: string,
  { span, what }: Pick<Search, "span" | "what">,
  scene: Scene,
): Fix | undefined {
  if (!span) return undefined;
  const text = scene.textOf(span.file);
  const words = text.replace(/\/\/.*|\/\*.*?\*\//g, "").split(/[\s"'{}()]+/);
  // Several executables may have one component, and several aliases one interface.
  const mayRepeat = what === "component" || text.slice(0, span.start).trimEnd().endsWith("=");
  if (!mayRepeat && words.includes(path)) return undefined;
  const replacement = /["']/.test(text[span.start] ?? "") ? JSON.stringify(path) : quoteIfNeeded(path);
  return { title: `Change to '${path}'`, span, replacement };
}
