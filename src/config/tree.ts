/** A node of a config tree. Children keep their order, since a device reads them in file order. */
export type ConfigNode =
  | ConfigStem
  | { readonly type: "string"; readonly value: string }
  | { readonly type: "int"; readonly value: number }
  | { readonly type: "float"; readonly value: number /** How to print it. */; readonly written?: string }
  | { readonly type: "bool"; readonly value: boolean }
  | { readonly type: "empty" };

export interface ConfigStem {
  readonly type: "stem";
  readonly children: ReadonlyMap<string, ConfigNode>;
}

const NO_CHILDREN: ReadonlyMap<string, ConfigNode> = new Map();

/** What `stem` takes for a child: a number is an integer, and `undefined` leaves the child out. */
export type ConfigChild = ConfigNode | string | number | boolean | undefined;

export function stem(
  children: Readonly<Record<string, ConfigChild>> | Iterable<readonly [string, ConfigChild]>,
): ConfigStem {
  const nodes = new Map<string, ConfigNode>();
  for (const [name, child] of Symbol.iterator in children ? children : Object.entries(children)) {
    if (child !== undefined) nodes.set(name, toNode(child));
  }
  return { type: "stem", children: nodes };
}

/** A stem whose children are named "0", "1" and so on. */
export function list(items: readonly ConfigChild[]): ConfigStem {
  return stem(items.map((item, index) => [String(index), item] as const));
}

export function childrenOf(node: ConfigNode | undefined): ReadonlyMap<string, ConfigNode> {
  return node?.type === "stem" ? node.children : NO_CHILDREN;
}

function toNode(child: Exclude<ConfigChild, undefined>): ConfigNode {
  if (typeof child === "string") return { type: "string", value: child };
  if (typeof child === "number") return { type: "int", value: child };
  if (typeof child === "boolean") return { type: "bool", value: child };
  return child;
}
