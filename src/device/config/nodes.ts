import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { checkPath, type NodePath } from "./path.ts";

export const EMPTY: ConfigNode = { type: "empty" };
const FLOAT_PLACES = 6;

export function nodeAt(root: ConfigNode | undefined, ...path: NodePath): ConfigNode | undefined {
  return path.reduce((node, name) => childrenOf(node).get(name), root);
}

/** A stem without children counts as empty. */
export function typeOf(node: ConfigNode): ConfigNode["type"] {
  return node.type === "stem" && node.children.size === 0 ? "empty" : node.type;
}

/** Any value can be read as text, in the form that a module stores it. */
export function textOf(node: ConfigNode | undefined): string | undefined {
  switch (node?.type) {
    case "string":
      return node.value;
    case "int":
      return String(node.value);
    case "float":
      return node.value.toFixed(FLOAT_PLACES);
    case "bool":
      return node.value ? "t" : "f";
    default:
      return undefined;
  }
}

export function numberOf(node: ConfigNode | undefined): number | undefined {
  return node?.type === "int" || node?.type === "float" ? node.value : undefined;
}

/** A float is rounded, halves away from zero. */
export function integerOf(node: ConfigNode | undefined): number | undefined {
  const value = numberOf(node);
  return value === undefined ? undefined : (Math.sign(value) * Math.round(Math.abs(value))) | 0;
}

export function flagOf(node: ConfigNode | undefined): boolean | undefined {
  return node?.type === "bool" ? node.value : undefined;
}

/** Loses the digits that a module loses, so that an app meets the loss here first. */
export function floatNode(value: number): ConfigNode {
  return { type: "float", value: Number(value.toFixed(FLOAT_PLACES)) };
}

/** Refuses a subtree, meant for `path`, that holds a node which no path could name. */
export function checkNames(node: ConfigNode, path: NodePath): void {
  checkPath(path);
  for (const [name, child] of childrenOf(node)) checkNames(child, [...path, name]);
}

/** Edits a tree and leaves the original as it was. Whatever was not touched keeps its identity. */
export class Draft {
  /** Copies made by this draft, which it can go on editing in place. */
  private readonly copies = new WeakMap<object, Map<string, ConfigNode>>();

  constructor(public root: ConfigNode) {}

  set(path: NodePath, node: ConfigNode): void {
    this.root = this.replace(this.root, path, node) ?? EMPTY;
  }

  delete(path: NodePath): void {
    if (nodeAt(this.root, ...path)) this.root = this.replace(this.root, path, undefined) ?? EMPTY;
  }

  private replace(
    parent: ConfigNode | undefined,
    [name, ...rest]: NodePath,
    node: ConfigNode | undefined,
  ): ConfigNode | undefined {
    if (name === undefined) return node;
    const children = this.copies.get(childrenOf(parent)) ?? new Map(childrenOf(parent));
    this.copies.set(children, children);
    const child = this.replace(children.get(name), rest, node);
    if (child) children.set(name, child);
    else children.delete(name);
    return { type: "stem", children };
  }
}
