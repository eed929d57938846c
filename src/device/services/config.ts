import type { ConfigNode } from "../../config/tree.ts";
import { fail } from "../../text/diagnostic.ts";
import { LONGEST_WAIT, SECOND } from "../basics/clock.ts";
import { permittedAddress, SYSTEM_TREE } from "../config/access.ts";
import { EMPTY, flagOf, floatNode, integerOf, nodeAt, numberOf, textOf, typeOf } from "../config/nodes.ts";
import { type Address, printPath } from "../config/path.ts";
import type { Mode, Transaction } from "../config/transaction.ts";
import type { ConfigTrees, Tree } from "../config/trees.ts";
import { Result } from "../ipc/marshal.ts";
import { type Client, type Functions, References, type Reply, type Service } from "../ipc/service.ts";

const DEFAULT_TIMEOUT_SECONDS = 30;
const BASE64 = /^(?:[A-Za-z0-9+/]{4})*(?:[A-Za-z0-9+/]{2}(?:==)?|[A-Za-z0-9+/]{3}=?)?$/;

/** Each type of value has four functions: `Get…`, `Set…`, `QuickGet…` and `QuickSet…`. */
interface ValueType {
  read(node: ConfigNode | undefined, fallback: never): Reply;
  nodeFor(value: never): ConfigNode;
}

const VALUE_TYPES: Readonly<Record<string, ValueType>> = {
  String: {
    read: (node, fallback: string) => [Result.OK, textOf(node) ?? fallback],
    nodeFor: (value: string) => ({ type: "string", value }),
  },
  Binary: {
    read: (node, fallback: number[]) => {
      if (node?.type !== "string") return [Result.OK, fallback];
      if (!BASE64.test(node.value)) return Result.FORMAT_ERROR;
      return [Result.OK, [...Buffer.from(node.value, "base64")]];
    },
    nodeFor: (bytes: number[]) => ({ type: "string", value: Buffer.from(bytes).toString("base64") }),
  },
  Int: {
    read: (node, fallback: number) => integerOf(node) ?? fallback,
    nodeFor: (value: number) => ({ type: "int", value }),
  },
  Float: { read: (node, fallback: number) => numberOf(node) ?? fallback, nodeFor: floatNode },
  Bool: {
    read: (node, fallback: boolean) => flagOf(node) ?? fallback,
    nodeFor: (value: boolean) => ({ type: "bool", value }),
  },
};

interface Iterator {
  readonly name: string;
  readonly tree: Tree;
  readonly transaction: Transaction;
  readonly timeout: NodeJS.Timeout | undefined;
}

/** The transactions that one client has open. */
class Iterators {
  private readonly open = new References<Iterator>();
  private isClosed = false;

  constructor(
    private readonly trees: ConfigTrees,
    private readonly client: Client,
  ) {
    client.onClose(() => this.close());
  }

  async begin(mode: Mode, { tree: name, path }: Address): Promise<number> {
    const tree = this.trees.tree(name);
    const transaction = await tree.begin(mode, path);
    const setting = nodeAt(this.trees.system, "configTree", "transactionTimeout");
    const seconds = integerOf(setting) ?? DEFAULT_TIMEOUT_SECONDS;
    const expire = (): void => this.client.expel(`it kept a transaction on '${name}' open for ${seconds} s`);
    const timeout = seconds > 0 ? setTimeout(expire, Math.min(seconds * SECOND, LONGEST_WAIT)) : undefined;
    const reference = this.open.add({ name, tree, transaction, timeout });
    // The client may have gone while it waited for its turn.
    if (this.isClosed) this.close();
    return reference;
  }

  get(reference: number): Iterator {
    return this.open.get(reference) ?? fail("bad-iterator", "it used an iterator that is not open");
  }

  take(reference: number): Iterator {
    const iterator = this.get(reference);
    this.open.take(reference);
    clearTimeout(iterator.timeout);
    return iterator;
  }

  private close(): void {
    this.isClosed = true;
    for (const { tree, transaction, timeout } of this.open.takeAll()) {
      clearTimeout(timeout);
      tree.cancel(transaction);
    }
  }
}

export function configService(trees: ConfigTrees, log: (message: string) => void): Service {
  return { file: "le_cfg.api", connect: (client) => configFunctions(trees, client, log) };
}

function configFunctions(trees: ConfigTrees, client: Client, log: (message: string) => void): Functions {
  const iterators = new Iterators(trees, client);
  const at = (iterator: number): Transaction => iterators.get(iterator).transaction;
  const address = (path: string, mode: Mode): Address =>
    permittedAddress(trees.system, client.app, path, mode);
  const found = (isFound: boolean): number => (isFound ? Result.OK : Result.NOT_FOUND);
  const takes = (tree: string, type: string): boolean => {
    const isRefused = type === "Binary" && tree === SYSTEM_TREE;
    if (isRefused) log(`the system tree takes no binary data, so a write by app '${client.app}' is dropped`);
    return !isRefused;
  };

  const functions: Record<string, Functions[string]> = {
    CreateReadTxn: (path: string) => iterators.begin("read", address(path, "read")),
    CreateWriteTxn: (path: string) => iterators.begin("write", address(path, "write")),
    CommitTxn: (iterator: number) => {
      const { tree, transaction } = iterators.take(iterator);
      return tree.commit(transaction);
    },
    CancelTxn: (iterator: number) => {
      const { tree, transaction } = iterators.take(iterator);
      tree.cancel(transaction);
    },
    GoToNode: (iterator: number, path: string) => at(iterator).goTo(path),
    GoToParent: (iterator: number) => found(at(iterator).goToParent()),
    GoToFirstChild: (iterator: number) => found(at(iterator).goToFirstChild()),
    GoToNextSibling: (iterator: number) => found(at(iterator).goToNextSibling()),
    GetPath: (iterator: number, path: string) => [Result.OK, printPath(at(iterator).resolve(path))],
    GetNodeName: (iterator: number, path: string) => [Result.OK, at(iterator).resolve(path).at(-1) ?? ""],
    GetNodeType: (iterator: number, path: string) => {
      const node = at(iterator).get(path);
      return node ? `TYPE_${typeOf(node).toUpperCase()}` : "TYPE_DOESNT_EXIST";
    },
    NodeExists: (iterator: number, path: string) => at(iterator).get(path) !== undefined,
    IsEmpty: (iterator: number, path: string) => typeOf(at(iterator).get(path) ?? EMPTY) === "empty",
    SetEmpty: (iterator: number, path: string) => at(iterator).set(path, EMPTY),
    DeleteNode: (iterator: number, path: string) => at(iterator).delete(path),
    QuickSetEmpty: (path: string) => trees.set(address(path, "write"), EMPTY),
    QuickDeleteNode: (path: string) => trees.set(address(path, "write"), undefined),
    AddChangeHandler: (text: string, handler: () => void) => {
      const { tree, path } = address(text, "read");
      return trees.tree(tree).watch(path, handler);
    },
  };

  for (const [type, { read, nodeFor }] of Object.entries(VALUE_TYPES)) {
    functions[`Get${type}`] = (iterator: number, path: string, fallback: never): Reply => {
      return read(at(iterator).get(path), fallback);
    };
    functions[`QuickGet${type}`] = (path: string, fallback: never): Reply => {
      return read(trees.get(address(path, "read")), fallback);
    };
    functions[`Set${type}`] = (iterator: number, path: string, value: never): void => {
      if (takes(iterators.get(iterator).name, type)) at(iterator).set(path, nodeFor(value));
    };
    functions[`QuickSet${type}`] = async (path: string, value: never): Promise<void> => {
      const target = address(path, "write");
      if (takes(target.tree, type)) await trees.set(target, nodeFor(value));
    };
  }
  return functions;
}
