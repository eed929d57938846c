import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { dataEntry, type Entry, linkEntry } from "../../src/bundle/format/entry.ts";
import { type Staged, stageApp, stageSystem } from "../../src/bundle/format/stage.ts";
import { writePack } from "../../src/bundle/format/write-pack.ts";
import { printConfig } from "../../src/config/print.ts";
import { type ConfigChild, stem } from "../../src/config/tree.ts";
import { makeFolder, runTool } from "../support/project.ts";
import { damage, noise } from "./support.ts";

export interface AppSpec {
  version?: string;
  config?: Record<string, ConfigChild>;
  entries?: Entry[];
  /** `true`, or what the system's link ends in. */
  preloaded?: true | string;
}

export interface SystemSpec {
  name?: string;
  legatoVersion?: string;
  mtime?: number;
  framework?: Entry[];
  apps: Record<string, AppSpec>;
}

export const MACHINE = { arm: 40, x86: 3 };

/** Has an ELF header, and is otherwise noise. */
export function program(seed: string, size = 20_000, machine = MACHINE.arm) {
  const bytes = noise(size, seed);
  bytes.write("\x7fELF\x01\x01", "latin1");
  bytes.writeUInt16LE(machine, 18);
  return bytes;
}

/** As after an edit and a recompile: a few new bytes, and a shifted address every so often after them. */
function recompiled(old: Buffer) {
  const rest = Buffer.from(old.subarray(5000));
  for (let at = 0; at < 4000; at += 40) rest.writeUInt16LE((rest.readUInt16LE(at) + 12) & 0xffff, at);
  return Buffer.concat([old.subarray(0, 5000), Buffer.from("twelve bytes"), rest]);
}

export const binary = (bytes: Buffer, path = "read-only/bin/main") => dataEntry(path, bytes, 0o755);
const binding = (app: string, service: string) => stem({ app, interface: service });

export const VERSION_1: SystemSpec = {
  apps: {
    controller: { config: { maxThreads: 20, bindings: stem({ heat: binding("sensor", "temperature") }) } },
    legacy: {},
    maps: { preloaded: true },
    sensor: {
      config: { startManual: true },
      entries: [binary(program("sensor")), dataEntry("writeable/log", "1", 0o646)],
    },
  },
};

export const VERSION_2: SystemSpec = {
  apps: {
    controller: {
      version: "1.1",
      config: { maxThreads: 30, bindings: stem({ heat: binding("probe", "temperature") }) },
      entries: [binary(recompiled(program("controller"))), dataEntry("read-only/données.txt", "new")],
    },
    maps: VERSION_1.apps.maps,
    probe: { entries: [binary(program("legacy"), "read-only/bin/probe")] },
    sensor: VERSION_1.apps.sensor,
  },
};

/** The sections of a system as mksys would lay them out, the system's first. */
export function stageAll({
  name = "plant",
  legatoVersion = "21.05.0",
  framework,
  apps,
}: SystemSpec): Staged[] {
  const built = Object.entries(apps).map(([app, { version = "1.0", config, entries, preloaded }]) => {
    const tree = stem({ version, ...config });
    const files = [dataEntry("root.cfg", printConfig(tree)), ...(entries ?? [binary(program(app))])];
    const staged = stageApp({ name: app, version, legatoVersion, entries: files });
    return {
      app,
      tree,
      staged,
      preloaded,
      md5: typeof preloaded === "string" ? preloaded : staged.header.md5,
    };
  });
  const entries = [
    ...(framework ?? [
      binary(program("framework", 60_000), "lib/liblegato.so"),
      linkEntry("bin/sdir", "app"),
    ]),
    dataEntry("config/apps.cfg", printConfig(stem(built.map(({ app, tree }) => [app, tree])))),
    dataEntry("config/users.cfg", "{ }\n"),
  ];
  const system = stageSystem({
    name,
    legatoVersion,
    apps: new Map(built.map(({ app, md5 }) => [app, md5])),
    entries,
  });
  return [system, ...built.filter(({ preloaded }) => !preloaded).map(({ staged }) => staged)];
}

/** A new folder with NAME.update for each system. */
export async function folderWith(systems: Record<string, SystemSpec | Staged[]>) {
  const folder = makeFolder();
  for (const [name, system] of Object.entries(systems)) {
    const parts = Array.isArray(system) ? system : stageAll(system);
    await writePack(join(folder, `${name}.update`), parts, { mtime: (system as SystemSpec).mtime });
  }
  return folder;
}

/** A folder like /legato on a device that has run the bundle: without what a device changes or deletes. */
export async function installed(bundle: string) {
  const root = makeFolder();
  await runTool("update-util", [bundle, "-x", "-s", "-p", root]);
  mkdirSync(join(root, "systems"));
  const current = join(root, "systems/current");
  renameSync(join(root, "system"), current);
  rmSync(join(current, "config"), { recursive: true });
  for (const name of ["info.properties", "version"]) writeFileSync(join(current, name), "modified");
  return root;
}

export const sha256Of = (...path: string[]) =>
  createHash("sha256")
    .update(readFileSync(join(...path)))
    .digest("hex");

/** Copies of a patch whose body is damaged but whose checksum is right, so that the damage reaches the decoder. */
export function damageBehindChecksum(patch: Buffer) {
  // The range coder has some slack in its last bytes, where a change may mean nothing.
  const [start, slack] = [patch.subarray(0, -12), patch.subarray(-12, -8)];
  return damage(start, 104).map((damaged) => {
    const covered = Buffer.concat([damaged, slack]);
    return Buffer.concat([covered, createHash("sha256").update(covered).digest().subarray(0, 8)]);
  });
}
