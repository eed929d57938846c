import { createHash, type Hash } from "node:crypto";
import { basename, dirname } from "node:path";
import { keepsItsCode, rangesSparedByStrip } from "../../elf/stripping.ts";
import { type Content, chunksOf } from "../../host/content.ts";
import type { Bundle, Item, Part } from "../contents/inspector.ts";
import { APPS_CONFIG, type AppPart, appsOf, isSigned, mtimeOf, toEntry } from "../contents/queries.ts";
import { arrange, type Entry, type FileEntry } from "../format/entry.ts";
import type { ArchiveHeader } from "../format/header.ts";
import { MAX_MTIME } from "../format/payload.ts";
import { APPS_FOLDER } from "../format/properties.ts";
import { wholeTar } from "../format/tar/write.ts";
import { asDigested, checkOf, fingerprintOf, isKeptCode, type KeptCode } from "./fingerprint.ts";
import { ENTRY, SECTION, STEP, SYSTEM, sectionLabel, type Version } from "./format.ts";
import { FIELD, Model } from "./model.ts";
import { MAX_PREDICTED_BITS } from "./predictor.ts";
import { RangeEncoder } from "./range-coder.ts";
import { Sources, sectionOf } from "./sources.ts";
import { effortOf, type Source, type Step, stepsBetween, stepsFromAppConfigs } from "./steps.ts";

/** The devices that a patch is for. */
export interface Fleet {
  /** The latest that their mkpatch reads. */
  readonly version: Version;
  /** Whether any may have been flashed with a stripped image. */
  readonly mayBeStripped: boolean;
}

interface Made extends FileEntry {
  readonly steps: readonly Step[];
}

type Making = Pick<Made, "steps"> | Pick<KeptCode, "fingerprint">;

/** For each file of a section, by path. One that is not here is kept byte for byte. */
type Plan = ReadonlyMap<string, Making>;

/** Writes the body of a patch. Both bundles come from an inspector with a spool. */
export class PatchEncoder {
  /** The earliest that has all that the body holds so far. */
  version: Version = 1;
  /** The files that have not changed, but have their symbols sent because the fleet reads only version 1. */
  readonly resent: Item[] = [];
  readonly #fleet: Fleet;
  readonly #coder = new RangeEncoder();
  readonly #model = new Model(this.#coder);
  readonly #digest: Hash = createHash("sha256");
  readonly #sources: Sources;
  /** Not the preloaded ones: a device may lack those, or have pointed their links elsewhere. */
  readonly #oldApps: ReadonlyMap<string, AppPart>;
  /** The other half is left for names, and for what the estimates miss. */
  #effortLeft = MAX_PREDICTED_BITS / 2;

  constructor(old: Bundle, fleet: Fleet) {
    this.#fleet = fleet;
    this.#sources = new Sources(old);
    this.#oldApps = appsOf(old);
  }

  *body(next: Bundle, unchangedApps: ReadonlySet<string>): Generator<Buffer> {
    for (const part of next.parts) {
      const { header } = part;
      if (!("md5" in header)) continue;
      const name = sectionOf(header);
      this.#digest.update(sectionLabel(name, header.md5));
      if (unchangedApps.has(name)) {
        this.#model.number(FIELD.section, SECTION.kept);
        this.#text(name);
        continue;
      }
      const plan = isSigned(part) ? undefined : this.#plan(name, part);
      yield* plan ? this.#built(header, part, plan) : this.#verbatim(header, part.payload);
    }
    this.#model.number(FIELD.section, SECTION.end);
    yield* this.#coder.end();
  }

  /** Once the body is written. */
  contentDigest(): string {
    return this.#digest.digest("hex");
  }

  /** Nothing if so much is new that a device would take too long over it. */
  #plan(section: string, { items }: Part): Plan | undefined {
    const plan = new Map<string, Making>();
    let effort = 0;
    for (const item of items.values()) {
      if (item.kind !== "file" || !item.content) continue;
      const source = this.#sources.bestFor(section, item);
      const isInPlace = source !== undefined && source === this.#sources.at(section, item.path);
      const steady =
        source && this.#fleet.mayBeStripped ? rangesSparedByStrip(source.path, source.content) : undefined;
      if (isInPlace && source.md5 === item.md5) {
        if (!steady) continue;
        const appMd5 = this.#oldApps.get(section)?.header.md5;
        const fingerprint =
          keepsItsCode(source.path, source.content) && fingerprintOf(source.content, appMd5);
        if (fingerprint && this.#fleet.version >= 2) {
          plan.set(item.path, { fingerprint });
          continue;
        }
        if (fingerprint) this.resent.push(item);
      }
      const isAppsConfig = section === SYSTEM && item.path === APPS_CONFIG;
      const steps: Step[] = [];
      for (const step of isAppsConfig
        ? stepsFromAppConfigs(this.#sources.appConfigs(), item.content)
        : stepsBetween(source?.content, item.content, steady)) {
        steps.push(step);
        effort += effortOf(step);
        if (effort > this.#effortLeft) return undefined;
      }
      if (source && !isInPlace && steps.some((step) => "from" in step))
        steps.unshift({ kind: "source", source });
      plan.set(item.path, { steps });
    }
    this.#effortLeft -= effort;
    return plan;
  }

  *#verbatim(header: ArchiveHeader, payload: Content): Generator<Buffer> {
    this.#header(SECTION.verbatim, header);
    this.#model.number(FIELD.size, payload.size);
    for (const chunk of chunksOf(payload)) {
      this.#digest.update(chunk);
      this.#model.raw(chunk);
      yield* this.#coder.takeFullChunks();
    }
  }

  *#built(header: ArchiveHeader, part: Part, plan: Plan): Generator<Buffer> {
    const entries = arrange(
      [...part.items.values()].map((item) => ({ ...toEntry(item), ...plan.get(item.path) })),
    );
    const mtime = Math.max(0, Math.min(mtimeOf(part) ?? 0, MAX_MTIME));
    for (const chunk of wholeTar(entries.map(asDigested), mtime)) this.#digest.update(chunk);
    this.#header(SECTION.built, header);
    this.#model.number(FIELD.size, mtime);
    let previous = Buffer.alloc(0);
    for (const entry of entries) {
      const tag = this.#tagOf(sectionOf(header), entry);
      const path = Buffer.from(entry.path);
      const differsAt = previous.findIndex((byte, at) => byte !== path[at]);
      const shared = differsAt < 0 ? previous.length : differsAt;
      this.#model.number(FIELD.entry, tag);
      this.#model.number(FIELD.shared, shared);
      this.#model.text(path.subarray(shared));
      previous = path;
      if (entry.kind !== "link") this.#model.number(FIELD.mode, entry.mode);
      else if (tag === ENTRY.link) this.#text(entry.target);
      if (isMade(entry)) yield* this.#file(sectionOf(header), entry);
      if (isKeptCode(entry)) {
        this.#model.raw(checkOf(entry.content));
        this.version = 2;
      }
    }
    this.#model.number(FIELD.entry, ENTRY.end);
  }

  #tagOf(section: string, entry: Entry): number {
    if (entry.kind === "folder") return ENTRY.folder;
    if (isKeptCode(entry)) return ENTRY.keptCode;
    if (entry.kind === "file") return isMade(entry) ? ENTRY.file : ENTRY.keptFile;
    const app =
      section === SYSTEM && dirname(entry.path) === "apps" && this.#oldApps.get(basename(entry.path));
    return app && entry.target === APPS_FOLDER + app.header.md5 ? ENTRY.keptLink : ENTRY.link;
  }

  *#file(section: string, { path, content, steps }: Made): Generator<Buffer> {
    const model = this.#model;
    model.number(FIELD.size, content.size);
    let source: Source | undefined = this.#sources.at(section, path);
    let position = 0;
    let done = 0;
    for (const step of steps) {
      if ("from" in step && step.from !== position) {
        model.number(FIELD.step, STEP.seek);
        model.number(
          FIELD.seek,
          step.from > position ? 2 * (step.from - position) : 2 * (position - step.from) - 1,
        );
        position = step.from;
      }
      model.number(FIELD.step, STEP[step.kind]);
      if (step.kind === "source") {
        source = step.source;
        position = 0;
        this.#text(source.section);
        this.#text(source.path);
        continue;
      }
      model.number(FIELD.length, step.kind === "indented" ? step.spaces : step.length);
      if (step.kind === "literal" || step.kind === "raw") model[step.kind](content.read(done, step.length));
      if (step.kind === "edit" && source) {
        model.edit(content.read(done, step.length), source.content, step.from);
      }
      done += step.length;
      position += step.length;
      yield* this.#coder.takeFullChunks();
    }
  }

  #header(tag: number, header: ArchiveHeader): void {
    this.#model.number(FIELD.section, tag);
    this.#text(sectionOf(header));
    this.#text(header.md5);
    this.#text((header.command === "updateApp" && header.version) || "");
  }

  #text(text: string): void {
    this.#model.text(Buffer.from(text));
  }
}

function isMade(entry: Entry): entry is Made {
  return "steps" in entry;
}
