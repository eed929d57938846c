import { createHash, type Hash } from "node:crypto";
import { basename } from "node:path";
import { type Content, chunksOf, slice, wholeOf } from "../../host/content.ts";
import { arrange, type Entry, folderEntry, isPlainPath, linkEntry } from "../format/entry.ts";
import { printHeader } from "../format/header.ts";
import { Budget, failLimit, LIMITS } from "../format/limits.ts";
import type { Spool } from "../format/output-files.ts";
import { MAX_MTIME } from "../format/payload.ts";
import { APPS_FOLDER } from "../format/properties.ts";
import type { Staged } from "../format/stage.ts";
import { wholeTar } from "../format/tar/write.ts";
import type { PackPart } from "../format/write-pack.ts";
import { placeholderFor } from "../release/delta.ts";
import type { Base } from "./base.ts";
import {
  asDigested,
  CHECK_BYTES,
  checkOf,
  fingerprintOf,
  type KeptCode,
  mustBeWhole,
} from "./fingerprint.ts";
import {
  ENTRY,
  failMisread,
  failWrongBase,
  isKeptOnDevice,
  MAX_INDENT,
  MAX_STEP_BYTES,
  type Patch,
  SECTION,
  STEP,
  SYSTEM,
  sectionLabel,
} from "./format.ts";
import { FIELD, type Field, Model } from "./model.ts";
import { RangeDecoder } from "./range-coder.ts";
import { indent } from "./steps.ts";

/** Reads the body of a patch into the sections of a delta. New bytes wait in the spool. */
export class PatchDecoder {
  readonly #patch: Patch;
  readonly #model: Model;
  readonly #base: Base;
  readonly #spool: Spool;
  readonly #digest: Hash = createHash("sha256");
  readonly #budget = new Budget();

  constructor(patch: Patch, base: Base, spool: Spool) {
    this.#patch = patch;
    this.#model = new Model(new RangeDecoder(patch.body));
    this.#base = base;
    this.#spool = spool;
  }

  /** Fails unless the sections have the patch's content digest. */
  async sections(): Promise<PackPart[]> {
    const parts: PackPart[] = [];
    for (
      let tag = this.#model.number(FIELD.section);
      tag !== SECTION.end;
      tag = this.#model.number(FIELD.section)
    ) {
      if (parts.length === LIMITS.sections) failLimit("the number of sections", LIMITS.sections);
      parts.push(await this.#section(tag));
    }
    if (this.#digest.digest("hex") !== this.#patch.digests.content)
      failWrongBase("the files that it gives have a wrong SHA-256");
    return parts;
  }

  async #section(tag: number): Promise<PackPart> {
    const name = this.#text();
    const md5 = tag === SECTION.kept ? this.#installedMd5(name) : this.#text();
    this.#digest.update(sectionLabel(name, md5));
    if (tag === SECTION.kept) return placeholderFor({ command: "updateApp", name, md5 });
    const version = this.#text();
    const header: Staged["header"] =
      name === SYSTEM ? { command: "updateSystem", md5 } : { command: "updateApp", name, version, md5 };
    if (tag === SECTION.verbatim) return this.#verbatim(header);
    if (tag !== SECTION.built) failMisread("a section is of no known kind");
    const mtime = this.#number(FIELD.size, MAX_MTIME);
    const entries = arrange(await this.#entries(name));
    for (const chunk of wholeTar(entries.map(asDigested), mtime)) this.#digest.update(chunk);
    return { header, entries, mtime };
  }

  async #verbatim(header: Staged["header"]): Promise<PackPart> {
    const size = this.#model.number(FIELD.size);
    this.#budget.spend(size);
    const payload = await this.#spool.keep(this.#rawChunks(size));
    return (function* (): Generator<Buffer> {
      yield printHeader({ ...header, size });
      yield* chunksOf(payload);
    })();
  }

  *#rawChunks(size: number): Generator<Buffer> {
    for (let done = 0; done < size; done += MAX_STEP_BYTES) {
      const chunk = Buffer.alloc(Math.min(MAX_STEP_BYTES, size - done));
      this.#model.raw(chunk);
      this.#digest.update(chunk);
      yield chunk;
    }
  }

  async #entries(section: string): Promise<Entry[]> {
    const entries: Entry[] = [];
    let path = Buffer.alloc(0);
    for (
      let tag = this.#model.number(FIELD.entry);
      tag !== ENTRY.end;
      tag = this.#model.number(FIELD.entry)
    ) {
      const shared = path.subarray(0, this.#number(FIELD.shared, path.length));
      path = Buffer.concat([shared, this.#model.text()]);
      entries.push(await this.#entry(tag, section, path.toString()));
    }
    return entries;
  }

  async #entry(tag: number, section: string, path: string): Promise<Entry> {
    if (tag === ENTRY.link || tag === ENTRY.keptLink) {
      const target = tag === ENTRY.link ? this.#text() : APPS_FOLDER + this.#installedMd5(basename(path));
      this.#budget.spend(0, path, target);
      return linkEntry(path, target);
    }
    const mode = this.#number(FIELD.mode, 0o7777);
    if (tag === ENTRY.keptCode && this.#patch.version >= 2) return this.#keptCode(section, path, mode);
    const kept = tag === ENTRY.keptFile ? this.#source(section, path) : undefined;
    const size = tag === ENTRY.file ? this.#model.number(FIELD.size) : (kept?.size ?? 0);
    this.#budget.spend(size, path);
    if (tag === ENTRY.folder) return folderEntry(path, mode);
    if (!kept && tag !== ENTRY.file) failMisread("an entry is of no known kind");
    return {
      kind: "file",
      path,
      mode,
      content: kept ?? (await this.#spool.keep(this.#fileChunks(section, path, size))),
    };
  }

  #keptCode(section: string, path: string, mode: number): KeptCode {
    const check = Buffer.alloc(CHECK_BYTES);
    this.#model.raw(check);
    const content = this.#source(section, path);
    this.#budget.spend(content.size, path);
    const fingerprint = fingerprintOf(content, section === SYSTEM ? "" : this.#installedMd5(section));
    if (!fingerprint || (mustBeWhole(content) && !checkOf(content).equals(check))) {
      failWrongBase(`'${path}' is neither the old file nor a stripped copy of it`);
    }
    return { kind: "file", path, mode, content, fingerprint };
  }

  *#fileChunks(section: string, path: string, size: number): Generator<Buffer> {
    let chosen: Content | undefined;
    const source = (): Content => {
      chosen ??= this.#source(section, path);
      return chosen;
    };
    let position = 0;
    for (let done = 0; done < size; ) {
      const step = this.#model.number(FIELD.step);
      if (step === STEP.source) {
        chosen = this.#source(this.#text(), this.#text());
        position = 0;
      } else if (step === STEP.seek) {
        const distance = this.#model.number(FIELD.seek);
        position += distance % 2 === 0 ? distance / 2 : -(distance + 1) / 2;
      } else {
        for (const chunk of this.#stepChunks(step, source, position)) {
          done += chunk.length;
          position += chunk.length;
          if (done > size) failWrongBase(`'${path}' comes out too long`);
          yield chunk;
        }
      }
    }
  }

  #stepChunks(step: number, source: () => Content, position: number): Iterable<Buffer> {
    if (step === STEP.indented) {
      const spaces = this.#number(FIELD.length, MAX_INDENT);
      if (source().size > LIMITS.textBytes) failLimit("the size of a config file", LIMITS.textBytes);
      return [indent(wholeOf(source()), spaces)];
    }
    const length = this.#number(FIELD.length, step === STEP.copy ? LIMITS.unpackedBytes : MAX_STEP_BYTES);
    if ((step === STEP.copy || step === STEP.edit) && (position < 0 || position + length > source().size)) {
      failWrongBase("a file is shorter than it should be");
    }
    if (step === STEP.copy) return chunksOf(slice(source(), position, length));
    const bytes = Buffer.alloc(length);
    if (step === STEP.edit) this.#model.edit(bytes, source(), position);
    else if (step === STEP.literal) this.#model.literal(bytes);
    else if (step === STEP.raw) this.#model.raw(bytes);
    else failMisread("a step is of no known kind");
    return [bytes];
  }

  #source(section: string, path: string): Content {
    if (!isKeptOnDevice(section, path) || (section !== SYSTEM && !isAppName(section))) {
      failMisread("it names a file that a device does not keep");
    }
    return this.#base.file(section, path) ?? failWrongBase(`${section || "the system"} has no '${path}'`);
  }

  #installedMd5(name: string): string {
    if (!isAppName(name)) failMisread("it names an app that cannot exist");
    return this.#base.appMd5(name) ?? failWrongBase(`app '${name}' is missing`);
  }

  #number(field: Field, most: number): number {
    const value = this.#model.number(field);
    return value <= most ? value : failMisread("a number is out of range");
  }

  #text(): string {
    return this.#model.text().toString();
  }
}

function isAppName(name: string): boolean {
  return isPlainPath(name) && !name.includes("/");
}
