import { type ConfigNode, childrenOf } from "../../config/tree.ts";
import { fail } from "../../text/diagnostic.ts";
import { Draft, nodeAt } from "./nodes.ts";
import { type NodePath, resolvePath } from "./path.ts";

export type Mode = "read" | "write";

/** A private view of a tree, and a position in it. Paths given as text are relative to that position. */
export class Transaction {
  private readonly draft: Draft;
  /** A loop may delete the node that it stands on and then ask for the next; these came after it. */
  private followers: readonly string[] = [];

  constructor(
    readonly mode: Mode,
    root: ConfigNode,
    private position: NodePath,
  ) {
    this.draft = new Draft(root);
  }

  get root(): ConfigNode {
    return this.draft.root;
  }

  resolve(path: string): NodePath {
    return resolvePath(this.position, path);
  }

  get(path = ""): ConfigNode | undefined {
    return nodeAt(this.root, ...this.resolve(path));
  }

  set(path: string, node: ConfigNode): void {
    this.beforeWrite();
    this.draft.set(this.resolve(path), node);
  }

  delete(path: string): void {
    this.beforeWrite();
    const target = this.resolve(path);
    if (target.at(-1) === this.position.at(-1)) this.followers = this.laterSiblings();
    this.draft.delete(target);
  }

  goTo(path: string): void {
    this.position = this.resolve(path);
    this.followers = [];
  }

  /** This and the next two return whether there was such a node. */
  goToParent(): boolean {
    if (this.position.length === 0) return false;
    this.goTo("..");
    return true;
  }

  goToFirstChild(): boolean {
    const [first] = childrenOf(this.get()).keys();
    if (first !== undefined) this.goTo(first);
    return first !== undefined;
  }

  goToNextSibling(): boolean {
    const [next] = this.laterSiblings();
    if (next !== undefined) this.goTo(`../${next}`);
    return next !== undefined;
  }

  private laterSiblings(): readonly string[] {
    const own = this.position.at(-1);
    if (own === undefined) return [];
    const siblings = childrenOf(this.get(".."));
    if (!siblings.has(own)) return this.followers.filter((name) => siblings.has(name));
    const names = [...siblings.keys()];
    return names.slice(names.indexOf(own) + 1);
  }

  private beforeWrite(): void {
    if (this.mode === "read") fail("read-only-transaction", "a read transaction cannot change its tree");
  }
}
