import { copyFileSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { entriesBelow } from "../../bundle/format/entry.ts";
import { VERSION_FILE } from "../../bundle/format/properties.ts";
import type { ConfigNode } from "../../config/tree.ts";
import { fail } from "../../text/diagnostic.ts";
import { copyTree, namesIn, statInside } from "../basics/disk.ts";
import { grantsOf, SYSTEM_TREE } from "../config/access.ts";
import { saveTree, treeOfFile } from "../config/files.ts";
import { Draft } from "../config/nodes.ts";
import { Journal } from "./journal.ts";
import { SHIPPED, SHIPPED_MD5, WRITEABLE } from "./layout.ts";
import type { Store } from "./store.ts";
import { MODIFIED, plainTextIn, propertiesIn, type SystemFacts, writeSystemFacts } from "./system.ts";
import { type Change, stagedApp } from "./unpack.ts";

const PAYLOAD: readonly string[] = [SHIPPED, SHIPPED_MD5];

/** The apps that `change` adds, replaces, mends or removes. */
export function changedApps({ current }: Store, change: Change): Set<string> {
  const names = [...current.apps.keys(), ...change.apps.keys()];
  const isChanged = (name: string): boolean => {
    const md5 = change.apps.get(name);
    return md5 === undefined || md5 !== current.apps.get(name) || change.unpacked.has(md5);
  };
  return new Set(names.filter(isChanged));
}

/**
 * Makes `change` the current system, all or nothing. The apps in `renewed` get fresh working directories; the
 * others may go on running, since their folders stay where they are.
 */
export function applyChange(
  store: Store,
  change: Change,
  renewed: ReadonlySet<string>,
  systemTree: ConfigNode,
): void {
  const { layout, current } = store;
  const journal = new Journal(layout);
  const isSystem = change.systemMd5 !== undefined;

  if (isSystem || current.status === "good") keepForRollback(store, journal, isSystem);

  const next = join(layout.staging, "next");
  writeSystemFacts(next, factsAfter(store, change));
  writeTrees(store, change, systemTree, join(next, "config"));
  for (const name of namesIn(next)) journal.replace(join(current.folder, name), join(next, name));
  journal.remove(join(current.folder, "status"));
  for (const name of isSystem ? PAYLOAD : []) {
    journal.move(join(layout.staging, name), join(current.folder, name));
  }

  for (const md5 of change.unpacked) {
    journal.replace(layout.app(md5), stagedApp(store, md5).files);
    journal.replace(join(layout.hashes, md5), stagedApp(store, md5).hash);
  }
  for (const name of renewed) {
    const md5 = change.apps.get(name);
    journal.remove(layout.writeable(name));
    if (md5 === undefined) continue;
    const app = change.unpacked.has(md5) ? stagedApp(store, md5).files : layout.app(md5);
    const fresh = join(layout.staging, WRITEABLE, name);
    carryOver(name, app, layout.writeable(name), fresh);
    journal.move(fresh, layout.writeable(name));
  }
  store.commit(journal);
}

/** The payload is most of a system's size, so one that is being replaced is moved rather than copied. */
function keepForRollback({ layout, current }: Store, journal: Journal, movesPayload: boolean): void {
  const copy = join(layout.staging, "rollback");
  const kept = join(layout.systems, String(current.index));
  mkdirSync(copy);
  journal.replace(kept, copy);
  for (const name of namesIn(current.folder)) {
    if (movesPayload && PAYLOAD.includes(name)) journal.move(join(current.folder, name), join(kept, name));
    else copyTree(join(current.folder, name), join(copy, name));
  }
}

function factsAfter({ layout, current }: Store, { systemMd5, apps }: Change): SystemFacts {
  if (systemMd5 === undefined) {
    const version = current.md5 === MODIFIED ? current.version : `${current.version}_${MODIFIED}`;
    const index = current.status === "good" ? current.index + 1 : current.index;
    return { name: current.name, md5: MODIFIED, version, index, apps };
  }
  const shipped = join(layout.staging, SHIPPED);
  return {
    name: propertiesIn(shipped).get("system.name") ?? "",
    md5: systemMd5,
    version: plainTextIn(shipped, VERSION_FILE)?.trim() ?? "",
    index: current.index + 1,
    apps,
  };
}

function writeTrees({ layout, current }: Store, change: Change, before: ConfigNode, folder: string): void {
  const system = new Draft(before);
  for (const { path, node } of change.settings) {
    if (node) system.set(path, node);
    else system.delete(path);
  }
  const granted = new Set([...change.apps.keys()].flatMap((app) => [...grantsOf(system.root, app).keys()]));
  const survives = (tree: string): boolean => {
    if (tree === SYSTEM_TREE || change.apps.has(tree)) return true;
    return change.systemMd5 === undefined ? !current.apps.has(tree) : granted.has(tree);
  };
  mkdirSync(folder);
  for (const file of namesIn(layout.config)) {
    const tree = treeOfFile(file);
    if (tree === undefined || survives(tree)) copyTree(join(layout.config, file), join(folder, file));
  }
  saveTree(folder, SYSTEM_TREE, system.root);
}

/** Only the files that the new app bundles as writeable survive; for those, the device's copy wins. */
function carryOver(name: string, app: string, old: string, fresh: string): void {
  mkdirSync(fresh, { recursive: true });
  if (!statInside(app, "writeable")?.isDirectory()) return;
  const bundled = join(app, "writeable");
  for (const { kind, path } of entriesBelow(bundled)) {
    if (kind === "link")
      fail("bad-package", `app '${name}' has a symlink among its writeable files: ${path}`);
    else if (kind === "folder") mkdirSync(join(fresh, path));
    else copyFileSync(join(statInside(old, path)?.isFile() ? old : bundled, path), join(fresh, path));
  }
}
