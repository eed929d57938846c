import { Inspector, type Item, type Part } from "../../src/bundle/contents/inspector.ts";
import { configOf, configPaths, textOf } from "../../src/bundle/contents/queries.ts";
import { sectionName } from "../../src/bundle/format/header.ts";
import { PROPERTIES_FILE, VERSION_FILE } from "../../src/bundle/format/properties.ts";
import { printConfig } from "../../src/config/print.ts";
import { type ConfigNode, childrenOf } from "../../src/config/tree.ts";

/** Legato's tools list the items of different components by their address in memory. */
const ITEM_LIST = /\/(?:requires|bundles)\/(?:files|dirs|devices)$/;

/**
 * What two builds of one input must agree on: sections, headers, paths, modes, links, bundled files and every
 * config value. Machine code is left out, and so are the hashes that follow from it.
 */
export async function contentsOf(bundle: string) {
  const { parts } = await new Inspector().inspect(bundle);
  return Object.fromEntries(parts.map((part) => [sectionName(part.header), factsOf(part)]));
}

function factsOf(part: Part) {
  const { md5: _md5, size: _size, ...header } = part.header as Record<string, unknown>;
  const facts: Record<string, unknown> = { header };
  for (const item of part.items.values()) facts[`/${item.path}`] = describe(item, part);
  for (const path of configPaths(part)) facts[`/${path}`] = plainConfig(configOf(part, path));
  return facts;
}

function describe({ kind, path, mode, target, md5, cpu }: Item, part: Part) {
  const withoutHashes = (text = "") => text.replace(/[0-9a-f]{32}/g, "MD5");
  if (kind === "link") return `-> ${withoutHashes(target)}`;
  if (path === PROPERTIES_FILE || path === VERSION_FILE) return withoutHashes(textOf(part, path));
  return `${mode.toString(8)} ${kind === "folder" ? kind : (cpu ?? md5)}`;
}

/** Leaves are as they are written, and empty stems are left out. */
function plainConfig(node: ConfigNode | undefined, path = ""): unknown {
  if (node && node.type !== "stem") return printConfig(node).trimEnd();
  const children = Array.from(childrenOf(node), ([name, child]) => [
    name,
    plainConfig(child, `${path}/${name}`),
  ]);
  const present = children.filter(([, value]) => value !== undefined);
  if (present.length === 0) return undefined;
  return ITEM_LIST.test(path)
    ? present.map(([, item]) => JSON.stringify(item)).sort()
    : Object.fromEntries(present);
}
