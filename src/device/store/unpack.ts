import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { extractMembers } from "../../bundle/contents/extract-members.ts";
import { type AppHeader, type Header, isPlaceholder } from "../../bundle/format/header.ts";
import { ANY_VERSION } from "../../bundle/format/properties.ts";
import { readSections, type Section } from "../../bundle/format/read-sections.ts";
import { nameProblem, parseConfig } from "../../config/parse.ts";
import type { ConfigNode } from "../../config/tree.ts";
import type { Chunks } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { Source } from "../../text/source.ts";
import { isPresent } from "../basics/disk.ts";
import { checkNames } from "../config/nodes.ts";
import type { NodePath } from "../config/path.ts";
import { SHIPPED, SHIPPED_MD5, UNPACK } from "./layout.ts";
import type { Store } from "./store.ts";
import { folderMd5, linkedApps, plainTextIn, propertiesIn } from "./system.ts";
import { appProblem } from "./verify.ts";

/** The parts of the system tree that a system brings with it, each as `config/<name>.cfg`. */
const SYSTEM_SETTINGS = ["users", "apps", "modules", "framework"] as const;

/** An update that is unpacked and checked, but not yet applied. */
export interface Change {
  /** Of a whole system, whose payload waits in the staging folder. Absent if one app comes or goes. */
  readonly systemMd5?: string;
  /** All apps that the device will have, each with its md5. */
  readonly apps: ReadonlyMap<string, string>;
  /** The md5s of the apps that wait in the staging folder. */
  readonly unpacked: ReadonlySet<string>;
  /** Edits of the system tree. A missing node deletes. */
  readonly settings: readonly { readonly path: NodePath; readonly node?: ConfigNode }[];
}

export function stagedApp(store: Store, md5: string): { files: string; hash: string } {
  const { staging } = store.layout;
  return { files: join(staging, `app-${md5}`), hash: join(staging, `hash-${md5}`) };
}

/** Unpacks into the staging folder, and refuses what would leave the device broken. */
export async function unpack(store: Store, pack: Chunks, warn: (message: string) => void): Promise<Change> {
  const unpacker = new Unpacker(store, warn);
  let first: Header | undefined;
  for await (const section of readSections(pack)) {
    const { header } = section;
    first ??= header;
    if (header.command === "updateFirmware") refuseFirmware();
    if (header.command === "updateSystem") await unpacker.takeSystem(section, header.md5);
    if (header.command === "updateApp") await unpacker.takeApp(section, header);
  }
  if (first?.command === "updateSystem") return unpacker.systemChange(first.md5);
  if (first?.command === "updateApp") return unpacker.appChange(first.name, first.md5);
  if (first?.command === "removeApp") return unpacker.appChange(first.name, undefined);
  return fail("bad-package", "the pack is empty");
}

export function refuseFirmware(): never {
  return fail("firmware-pack", "the virtual device has no modem, so it takes no firmware packs");
}

class Unpacker {
  private readonly unpacked = new Set<string>();
  private readonly shipped: string;

  constructor(
    private readonly store: Store,
    private readonly warn: (message: string) => void,
  ) {
    this.shipped = join(store.layout.staging, SHIPPED);
  }

  async takeSystem(section: Section, md5: string): Promise<void> {
    await extractMembers(section.members(), this.shipped);
    // Legato's own mksys hashes leftovers of earlier builds, so a system is held to what arrived.
    const actual = folderMd5(this.shipped, "system");
    if (actual !== md5) this.warn(`the system's files hash to ${actual}, not to its md5 ${md5}`);
    writeFileSync(join(this.store.layout.staging, SHIPPED_MD5), actual);
  }

  async takeApp(section: Section, header: AppHeader): Promise<void> {
    const { name, md5 } = header;
    if (md5 === UNPACK) fail("bad-package", `the md5 of app '${name}' cannot be '${md5}'`);
    const isHeld = this.holds(md5);
    // Unlike a module, the device takes a fresh copy of an app whose files have been damaged.
    if (this.unpacked.has(md5) || (isHeld && !appProblem(this.store.layout, md5))) return;
    if (isPlaceholder(header)) {
      fail(
        "missing-app",
        `this delta leaves out app '${name}' (${md5}), but the device ${isHeld ? "has a damaged copy" : "does not have it"}`,
        "install the full pack, or a delta made from the system that the device has",
      );
    }
    const { files, hash } = stagedApp(this.store, md5);
    await extractMembers(section.members(), files);
    const actual = folderMd5(files, "app");
    const expected = usesOtherRecipe(files) ? actual : md5;
    if (actual !== expected) this.warn(`the files of app '${name}' hash to ${actual}, not to its md5 ${md5}`);
    writeFileSync(hash, expected);
    this.unpacked.add(md5);
  }

  systemChange(systemMd5: string): Change {
    const apps = new Map<string, string>();
    for (const [name, md5] of linkedApps(this.shipped)) apps.set(name, this.findApp(name, md5));
    const settings = SYSTEM_SETTINGS.map((name) => {
      return { path: [name], node: readSettings(this.shipped, `config/${name}.cfg`, [name]) };
    });
    return { systemMd5, apps, unpacked: this.unpacked, settings };
  }

  /** Without an md5, the app is removed. */
  appChange(name: string, md5: string | undefined): Change {
    const apps = new Map(this.store.current.apps);
    const path = ["apps", name];
    if (md5 === undefined) {
      apps.delete(name);
      return { apps, unpacked: this.unpacked, settings: [{ path }] };
    }
    apps.set(name, this.findApp(name, md5));
    const folder = this.unpacked.has(md5) ? stagedApp(this.store, md5).files : this.store.layout.app(md5);
    const node =
      readSettings(folder, "root.cfg", path) ?? fail("bad-package", `app '${name}' has no root.cfg`);
    return { apps, unpacked: this.unpacked, settings: [{ path, node }] };
  }

  /** A module would install the system with a dangling link, and the app would never start. */
  private findApp(name: string, wanted: string): string {
    const problem = nameProblem(name);
    if (problem) fail("bad-package", `an app cannot be named '${name}': ${problem}`);
    const md5 = wanted === ANY_VERSION ? this.store.current.apps.get(name) : wanted;
    if (md5 !== undefined && (this.unpacked.has(md5) || this.holds(md5))) return md5;
    const version = wanted === ANY_VERSION ? "any version" : wanted;
    return fail(
      "missing-app",
      `the system needs the preloaded app '${name}' (${version}), which is neither in the pack nor on the device`,
      "install that app first, or build the system without 'preloaded' for it",
    );
  }

  private holds(md5: string): boolean {
    return !nameProblem(md5) && isPresent(this.store.layout.app(md5));
  }
}

/** The md5 of a signed app covers a file that is not shipped, and Legato 16 hashed in another way. */
function usesOtherRecipe(app: string): boolean {
  return isPresent(join(app, "ima_pub.cert")) || /^16\./.test(propertiesIn(app).get("legato.version") ?? "");
}

/** A module's framework would die of a syntax error here, after the update had succeeded. */
function readSettings(folder: string, file: string, path: NodePath): ConfigNode | undefined {
  const text = plainTextIn(folder, file);
  if (text === undefined) return undefined;
  const { tree, diagnostics } = parseConfig(file, text);
  if (tree) {
    checkNames(tree, path);
    return tree;
  }
  const problem = diagnostics.at(-1);
  const { line } = new Source(file, text).position(problem?.span?.start ?? 0);
  return fail("bad-package", `the pack's ${file} is not config text: line ${line}: ${problem?.message}`);
}
