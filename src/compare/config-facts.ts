import { printConfig } from "../config/print.ts";
import { type ConfigNode, childrenOf } from "../config/tree.ts";

/** Legato's tools number the items of different components by their address in memory. */
const ITEM_LIST = /(?:^|\/)(?:requires|bundles)\/(?:files|dirs|devices)$/;
/** The supervisor starts these in the order written. */
const ORDERED = /(?:^|\/)procs$/;
/** Here a name counts even with nothing below it. */
const NAME_LIST = /(?:^|\/)groups$/;

/** Each value of a config tree, by its path. */
export function configFacts(node: ConfigNode, path = ""): [string, string][] {
  if (node.type !== "stem") return [[path, printConfig(node).trimEnd()]];
  const children = [...childrenOf(node)];
  const below = (name: string): string => (path === "" ? name : `${path}/${name}`);
  if (NAME_LIST.test(path)) return children.map(([name]) => [below(name), "present"]);
  if (ITEM_LIST.test(path)) return children.map(([, item]) => [`${path} ${describeItem(item)}`, "present"]);
  const facts = children.flatMap(([name, child]) => configFacts(child, below(name)));
  return ORDERED.test(path) ? [...facts, ...orderOf(node, path)] : facts;
}

export function orderOf(node: ConfigNode, what: string): [string, string][] {
  const names = [...childrenOf(node).keys()];
  return names.length > 1 ? [[`${what} in order`, names.join(" ")]] : [];
}

function describeItem(item: ConfigNode): string {
  const members = configFacts(item).map(([name, value]) => `${name}=${value}`);
  return `{ ${members.sort().join(" ")} }`;
}
