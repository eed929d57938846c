import { isDeepStrictEqual } from "node:util";
import type { ConfigNode } from "../../config/tree.ts";
import { Listeners } from "../basics/listeners.ts";
import { SYSTEM_TREE } from "./access.ts";
import { loadTree, saveTree } from "./files.ts";
import { nodeAt } from "./nodes.ts";
import type { Address, NodePath } from "./path.ts";
import { type Mode, Transaction } from "./transaction.ts";

type Differs = (path: NodePath) => boolean;

/** One tree's committed state, and whose turn it is. */
export class Tree {
  root: ConfigNode;
  private readonly readers = new Set<Transaction>();
  private writer: Transaction | undefined;
  private readonly queuedWriters: (() => void)[] = [];
  private onLastReaderGone: (() => void) | undefined;
  private readonly watchers = new Listeners<Differs>();

  constructor(
    private readonly load: () => ConfigNode,
    private readonly save: (root: ConfigNode) => void,
  ) {
    this.root = load();
  }

  /** A reader starts at once; writers start one at a time, in the order that they came. */
  begin(mode: Mode, position: NodePath): Promise<Transaction> {
    return new Promise((resolve) => {
      const start = (): void => {
        const transaction = new Transaction(mode, this.root, position);
        if (mode === "read") this.readers.add(transaction);
        else this.writer = transaction;
        resolve(transaction);
      };
      if (mode === "write" && this.writer) this.queuedWriters.push(start);
      else start();
    });
  }

  /** Waits for the readers. If the file cannot be written, the tree stays as it was. */
  async commit(transaction: Transaction): Promise<void> {
    try {
      const before = this.root;
      const after = transaction.root;
      if (transaction !== this.writer || after === before) return;
      if (this.readers.size > 0) {
        await new Promise<void>((resolve) => {
          this.onLastReaderGone = resolve;
        });
      }
      this.save(after);
      this.root = after;
      this.watchers.tell((path) => nodeAt(before, ...path) !== nodeAt(after, ...path));
    } finally {
      this.cancel(transaction);
    }
  }

  cancel(transaction: Transaction): void {
    if (this.readers.delete(transaction) && this.readers.size === 0) this.onLastReaderGone?.();
    if (transaction === this.writer) {
      this.writer = undefined;
      this.queuedWriters.shift()?.();
    }
  }

  /** Returns the function that stops watching. */
  watch(path: NodePath, onChange: () => void): () => void {
    return this.watchers.add((differs) => {
      if (differs(path)) onChange();
    });
  }

  reload(): void {
    const before = this.root;
    const after = this.load();
    this.root = after;
    this.watchers.tell((path) => !isDeepStrictEqual(nodeAt(before, ...path), nodeAt(after, ...path)));
  }
}

/** The trees of the current system, each loaded on first use. */
export class ConfigTrees {
  private readonly loaded = new Map<string, Tree>();

  constructor(
    private readonly folder: string,
    private readonly warn: (message: string) => void,
  ) {}

  get system(): ConfigNode {
    return this.tree(SYSTEM_TREE).root;
  }

  tree(name: string): Tree {
    const tree =
      this.loaded.get(name) ??
      new Tree(
        () => loadTree(this.folder, name, this.warn),
        (root) => saveTree(this.folder, name, root),
      );
    this.loaded.set(name, tree);
    return tree;
  }

  get({ tree, path }: Address): ConfigNode | undefined {
    return nodeAt(this.tree(tree).root, ...path);
  }

  /** As a transaction of its own. Without a node, it deletes. */
  async set({ tree: name, path }: Address, node: ConfigNode | undefined): Promise<void> {
    const tree = this.tree(name);
    const transaction = await tree.begin("write", path);
    if (node) transaction.set("", node);
    else transaction.delete("");
    await tree.commit(transaction);
  }

  /** Lets an update replace the trees' files, at a moment when nobody is editing the system tree. */
  async replaceFiles(replace: () => void): Promise<void> {
    const system = this.tree(SYSTEM_TREE);
    const turn = await system.begin("write", []);
    try {
      replace();
      for (const tree of this.loaded.values()) tree.reload();
    } finally {
      system.cancel(turn);
    }
  }
}
