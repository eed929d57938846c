import { mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { writeFileWhole } from "../../host/whole.ts";
import { fail } from "../../text/diagnostic.ts";
import { nearest } from "../../text/suggest.ts";
import { isPresent, namesIn, removeTree, textIn } from "../basics/disk.ts";
import { deviceHint } from "../basics/hints.ts";
import { Journal, replayJournal } from "./journal.ts";
import type { Layout } from "./layout.ts";
import { readSystem, type System, type SystemStatus, writeFactorySystem } from "./system.ts";

const FORMAT = 1;
const DRAFT = /^\.mk-draft-/;

/** Whether the folder holds a device. Fails if it holds anything else. */
export function holdsDevice({ root, format }: Layout): boolean {
  const text = textIn(format);
  if (text === undefined) {
    if (namesIn(root).every((name) => DRAFT.test(name) || name === "lost+found")) return false;
    fail("not-a-device", `'${root}' holds files, but no device`, "give --root a new or empty folder");
  }
  if (/"format":\s*(\d+)/.exec(text)?.[1] !== String(FORMAT)) {
    fail(
      "device-format",
      `the device in '${root}' is not in format ${FORMAT}, the one that this mktools reads`,
      "use the mktools that made it, or give --root a new folder",
    );
  }
  return true;
}

/** The apps and systems on a device's disk. One process at a time may hold it open. */
export class Store {
  current: System;
  /** The md5s of the apps that processes were started from. After a live patch, the system may not link to them. */
  appsInUse = (): readonly string[] => [];
  private isStaging = false;

  /** Makes the device if there is none, and finishes or drops whatever a crash left half done. */
  constructor(readonly layout: Layout) {
    if (!holdsDevice(layout)) writeFileWhole(layout.format, `{ "format": ${FORMAT} }\n`);
    replayJournal(layout);
    if (!isPresent(layout.current)) {
      removeTree(layout.staging);
      for (const folder of [layout.apps, layout.hashes, layout.log]) mkdirSync(folder, { recursive: true });
      writeFactorySystem(layout.staging);
      renameSync(layout.staging, layout.current);
    }
    this.current = readSystem(layout.current);
    this.tidy();
  }

  /** The systems that a rollback can return to, newest first. */
  earlierSystems(): System[] {
    return namesIn(this.layout.systems)
      .filter((name) => /^\d+$/.test(name))
      .map((name) => readSystem(join(this.layout.systems, name)))
      .sort((left, right) => right.index - left.index);
  }

  /** The md5 of an app of the current system. */
  requireApp(name: string): string {
    const md5 = this.current.apps.get(name);
    if (md5 !== undefined) return md5;
    const match = nearest(name, this.current.apps.keys());
    const hint = match
      ? `did you mean '${match}'?`
      : `${deviceHint(this.layout.root, "app", "list")} names the apps`;
    return fail("unknown-app", `the device has no app '${name}'`, hint);
  }

  setStatus(status: SystemStatus): void {
    writeFileWhole(join(this.layout.current, "status"), status);
    this.current = { ...this.current, status };
    if (status === "good") this.tidy();
  }

  /** The system that a rollback would return to. */
  fallback(): System {
    const system = this.earlierSystems().find(({ status }) => status !== "bad");
    if (system) return system;
    return fail(
      "no-rollback",
      "the device holds no earlier system to roll back to",
      "earlier systems are deleted once the current one is good",
    );
  }

  rollBack(): void {
    const journal = new Journal(this.layout);
    journal.replace(this.layout.current, this.fallback().folder);
    this.commit(journal);
    this.tidy();
  }

  commit(journal: Journal): void {
    journal.commit();
    this.current = readSystem(this.layout.current);
  }

  /** Until `endStaging`, nothing is deleted: an update counts on the apps that it has found here. */
  beginStaging(): void {
    replayJournal(this.layout);
    this.current = readSystem(this.layout.current);
    this.tidy();
    this.isStaging = true;
    mkdirSync(this.layout.staging, { recursive: true });
  }

  endStaging(): void {
    this.isStaging = false;
    this.tidy();
  }

  /** Deletes all that neither the current system nor a rollback needs. */
  private tidy(): void {
    const { layout } = this;
    if (this.isStaging || isPresent(layout.journal)) return;
    removeTree(layout.staging);
    removeTree(layout.trash);
    for (const folder of [layout.root, layout.current]) {
      for (const name of namesIn(folder)) if (DRAFT.test(name)) removeTree(join(folder, name));
    }

    const earlier = this.earlierSystems();
    const lastGood = earlier.find(({ status }) => status === "good");
    const isKept = (system: System): boolean => system === earlier[0] || system === lastGood;
    const kept = this.current.status === "good" ? [] : earlier.filter(isKept);
    for (const system of earlier) if (!kept.includes(system)) this.discard(system.folder);

    const linked = new Set([this.current, ...kept].flatMap((system) => [...system.apps.values()]));
    for (const md5 of this.appsInUse()) linked.add(md5);
    for (const folder of [layout.apps, layout.hashes]) {
      for (const md5 of namesIn(folder)) if (!linked.has(md5)) this.discard(join(folder, md5));
    }
  }

  private discard(path: string): void {
    renameSync(path, this.layout.trash);
    removeTree(this.layout.trash);
  }
}
