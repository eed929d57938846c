import { MAX_PATH_BYTES, nameProblem } from "../../config/parse.ts";
import { fail } from "../../text/diagnostic.ts";

const MAX_TREE_NAME_BYTES = 63;

/** The names that lead from a tree's root to a node. */
export type NodePath = readonly string[];

export interface Address {
  readonly tree: string;
  readonly path: NodePath;
}

/** Reads `[tree:]/a/b`. */
export function parseAddress(text: string, defaultTree: string): Address {
  const colon = text.indexOf(":");
  const tree = colon < 0 ? defaultTree : text.slice(0, colon);
  if (nameProblem(tree) || Buffer.byteLength(tree) > MAX_TREE_NAME_BYTES) {
    fail("bad-config-path", `'${text}' does not start with the name of a tree`, "a path is [tree:]/a/b");
  }
  return { tree, path: resolvePath([], text.slice(colon + 1)) };
}

export function resolvePath(base: NodePath, text: string): NodePath {
  if (text.includes(":")) {
    fail("bad-config-path", `'${text}' names a tree where only a node may be named`);
  }
  const path = text.startsWith("/") ? [] : [...base];
  for (const name of text.split("/")) {
    if (name === "" || name === ".") continue;
    if (name !== "..") path.push(name);
    else if (path.pop() === undefined) fail("bad-config-path", `'${text}' leads above the root of its tree`);
  }
  checkPath(path);
  return path;
}

export function checkPath(path: NodePath): void {
  const text = printPath(path);
  const problem = path.map(nameProblem).find(Boolean);
  if (problem) fail("bad-config-path", `'${text}' is no path: ${problem}`);
  if (Buffer.byteLength(text) > MAX_PATH_BYTES) {
    fail("bad-config-path", `'${text}' is over the limit of ${MAX_PATH_BYTES} bytes`);
  }
}

export function printPath(path: NodePath): string {
  return `/${path.join("/")}`;
}
