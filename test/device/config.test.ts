import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type ConfigNode, stem } from "../../src/config/tree.ts";
import { permittedAddress } from "../../src/device/config/access.ts";
import { floatNode, nodeAt, textOf } from "../../src/device/config/nodes.ts";
import { parseAddress } from "../../src/device/config/path.ts";
import { plainValueOf } from "../../src/device/config/plain.ts";
import { Transaction } from "../../src/device/config/transaction.ts";
import { ConfigTrees } from "../../src/device/config/trees.ts";
import { makeFolder } from "../support/project.ts";
import { TestDevice } from "./support.ts";

const int = (value: number): ConfigNode => ({ type: "int", value });
const at = (path: string) => parseAddress(path, "t");
const open = (folder = makeFolder(), warnings: string[] = []) =>
  new ConfigTrees(folder, (text) => warnings.push(text));

describe("transactions", () => {
  test("writers queue in order, and each sees the last one's commit", async () => {
    const tree = open().tree("t");
    const first = await tree.begin("write", []);
    const seen: (string | undefined)[] = [];
    const later = [2, 3].map(async (value) => {
      const transaction = await tree.begin("write", []);
      seen.push(textOf(transaction.get("x")));
      transaction.set("x", int(value));
      await tree.commit(transaction);
    });
    await setImmediate();
    expect(seen).toEqual([]);
    first.set("x", int(1));
    await tree.commit(first);
    await Promise.all(later);
    expect(seen).toEqual(["1", "2"]);
  });

  test("a reader sees only committed data, and a commit waits for it", async () => {
    const tree = open().tree("t");
    const writer = await tree.begin("write", []);
    writer.set("x", int(1));
    const reader = await tree.begin("read", []);
    const committed = tree.commit(writer);
    await setImmediate();
    expect([reader.get("x"), nodeAt(tree.root, "x")]).toEqual([undefined, undefined]);
    expect(() => reader.set("x", int(2))).toThrow("read transaction");
    tree.cancel(reader);
    await committed;
    expect(nodeAt(tree.root, "x")).toEqual(int(1));
  });

  test("a handler fires once for a commit at, below or above its node, and for no other", async () => {
    const trees = open();
    let calls = 0;
    trees.tree("t").watch(["a", "b"], () => calls++);
    const counts = [];
    for (const [path, node] of [
      ["/a/b/c", int(1)],
      ["/a/other", int(1)],
      ["/a/b", int(1)],
      ["/a"],
      ["/a"],
    ] as const) {
      await trees.set(at(path), node);
      counts.push(calls);
    }
    expect(counts).toEqual([1, 1, 2, 3, 3]);
  });

  test("a loop can delete the nodes that it walks over", () => {
    const transaction = new Transaction("write", stem({ a: 1, b: 2, c: 3, d: 4 }), []);
    const visited = [];
    for (let isThere = transaction.goToFirstChild(); isThere; isThere = transaction.goToNextSibling()) {
      visited.push(transaction.resolve("")[0]);
      if (textOf(transaction.get()) !== "3") transaction.delete("");
    }
    expect(visited).toEqual(["a", "b", "c", "d"]);
    expect(plainValueOf(transaction.root)).toEqual({ c: 3 });
  });

  test.for(["/..", "a:b:/c", ":/a", "../x:/a", `/${"n".repeat(256)}`, "/long".repeat(103)])(
    "refuses the path %#",
    (path) => {
      expect(() => at(path)).toThrow();
    },
  );
});

test("an app reads its own tree, and needs a grant for anything more", () => {
  const acl = stem({ looks: "read", edits: "write" });
  const system = stem({
    apps: stem({ a: stem({ configLimits: stem({ acl }) }), root: stem({ sandboxed: false }) }),
  });
  const rights = (app: string, path: string) => {
    return (["read", "write"] as const).filter((mode) => {
      try {
        return permittedAddress(system, app, path, mode);
      } catch {
        return false;
      }
    });
  };
  expect(["/x", "a:/x", "looks:/x", "edits:/x", "system:/x"].map((path) => rights("a", path).join())).toEqual(
    ["read", "read", "read", "read,write", ""],
  );
  expect(rights("root", "a:/x")).toEqual(["read", "write"]);
  expect(permittedAddress(system, "root", "/x", "read").tree).toBe("system");
});

describe("files", () => {
  test("commits go round paper, rock and scissors", async () => {
    const folder = makeFolder();
    const names = [];
    for (const value of [1, 2, 3, 4]) {
      await open(folder).set(at("/x"), int(value));
      names.push(...readdirSync(folder));
    }
    expect(names).toEqual(["t.paper", "t.rock", "t.scissors", "t.paper"]);
  });

  test("of two files, the older is loaded", () => {
    expect(
      open(makeFolder({ "t.scissors": '{ "x" [1] } ', "t.paper": '{ "x" [2] } ' })).get(at("/x")),
    ).toEqual(int(1));
  });

  test("a damaged file gives an empty tree, and is kept", () => {
    const [folder, warnings] = [makeFolder({ "t.rock": '{ "x" ' }), [] as string[]];
    expect(open(folder, warnings).get(at("/"))).toEqual({ type: "empty" });
    expect(warnings).toEqual([expect.stringContaining("is damaged")]);
    expect(readFileSync(join(folder, "t.rock.damaged"), "utf8")).toBe('{ "x" ');
  });

  test("whatever is committed is read back after a restart", async () => {
    const path = fc.array(fc.constantFrom("a", "b", 'q"\\', "é \n"), { minLength: 1, maxLength: 3 });
    const node = fc.oneof(
      fc.string({ unit: "grapheme" }).map((value): ConfigNode => ({ type: "string", value })),
      fc.integer().map(int),
      fc
        .double()
        .filter((value) => !(value <= 0 && value > -1e-6))
        .map(floatNode),
      fc.constant(undefined),
    );
    const property = fc.asyncProperty(fc.array(fc.tuple(path, node)), async (edits) => {
      const folder = makeFolder();
      const tree = open(folder).tree("t");
      const transaction = await tree.begin("write", []);
      for (const [names, value] of edits) {
        if (value) transaction.set(names.join("/"), value);
        else transaction.delete(names.join("/"));
      }
      await tree.commit(transaction);
      expect(open(folder).tree("t").root).toEqual(transaction.root);
    });
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });
});

test("the command line sets, gets, exports, imports and deletes", async () => {
  const device = new TestDevice();
  const config = (...args: string[]) => device.mk(["config", ...args]);
  await config("set", "app:/a/text", 'say "hi"');
  await config("set", "app:/a/count", "-3", "int");
  expect((await config("get", "app:/a/text")).stdout).toBe('say "hi"');

  const file = join(makeFolder(), "a.cfg");
  await config("export", "app:/a", file);
  await config("import", "other:/b", file);
  await config("delete", "other:/b/text");
  expect(JSON.parse(String((await config("get", "other:/", "--json")).stdout))).toEqual({ b: { count: -3 } });

  const broken = await device.mk(["config", "import", "other:/b", "-"], { input: '{\n "x" 1 }' });
  expect(broken).toMatchObject({ exitCode: 1, stderr: expect.stringContaining("-:2:6") });
  expect((await config("set", "other:/b/count", "1.5", "int")).exitCode).toBe(1);
  expect((await config("get", "other:/b/text")).exitCode).toBe(1);
  expect(await device.ask("getConfig", "other:/b/count")).toBe("[-3]\n");
});
