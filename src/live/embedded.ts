// How a program holds its description: in one section that is not loaded, and that `strip` leaves alone.
//
//   magic, version (4 bytes), SHA-256 of all that follows, length of the index (4 bytes), index, packed units
//
// The index is JSON. Each unit is compressed by itself, so a rebuild packs only those that changed.
import { createHash } from "node:crypto";
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import { withAddedSection } from "../elf/added-section.ts";
import { inspectElf } from "../elf/file.ts";
import type { Content } from "../host/content.ts";
import { fail } from "../text/diagnostic.ts";
import type { ModuleDescription, ProgramDescription, UnitDescription, UnitSection } from "./description.ts";

/** A description whose units are in another form. */
type WithUnitsAs<Unit> = Omit<ProgramDescription, "modules"> & {
  readonly modules: readonly (Omit<ModuleDescription, "units"> & { readonly units: readonly Unit[] })[];
};

/** In place of its bytes, the listing and each section has their number. */
type StoredUnit = Omit<UnitDescription, "sections" | "listing"> & {
  readonly listing?: number;
  readonly sections: readonly (Omit<UnitSection, "bytes"> & { readonly bytes: number })[];
};

const SECTION = ".mk.live";
const MAGIC = "mk live\0";
const VERSION = 1;
const HASH_AT = MAGIC.length + 4;
const BODY_AT = HASH_AT + 32;
/** Brotli, unlike Node's zlib, gives the same bytes on every CPU. This level takes about a millisecond a unit. */
const COMPRESSION = { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } };

export function packUnit(unit: UnitDescription): Buffer {
  const sections = unit.sections.map((section) => ({ ...section, bytes: section.bytes.length }));
  const stored: StoredUnit = { ...unit, sections, listing: unit.listing?.length };
  const contents = [...unit.sections.map(({ bytes }) => bytes), ...(unit.listing ? [unit.listing] : [])];
  return brotliCompressSync(withJson(stored, contents), COMPRESSION);
}

/** The units are those that `packUnit` gave. */
export function embedDescription(program: Buffer, description: WithUnitsAs<Buffer>): Buffer {
  const index = mapUnits(description, (packed) => packed.length);
  const body = withJson(
    index,
    description.modules.flatMap(({ units }) => units),
  );
  const content = Buffer.concat([Buffer.from(MAGIC), uint32(VERSION), hashOf(body), body]);
  return withAddedSection(program, SECTION, content);
}

/**
 * Nothing if the file is no program that was built with `--live`. `name` is what a failure calls it.
 * Two builds have most units in common, and unpack them once if they share `unpacked`.
 */
export function readDescription(
  program: Content,
  name = "the program",
  unpacked: Map<string, UnitDescription> = new Map(),
): ProgramDescription | undefined {
  const content = inspectElf(program, (file) => {
    const section = file.sections[file.sectionNames().indexOf(SECTION)];
    return section && file.bytesOf(section);
  });
  if (!content) return undefined;
  const hasHeader = content.length >= BODY_AT && content.toString("latin1", 0, MAGIC.length) === MAGIC;
  if (hasHeader && content.readUInt32LE(MAGIC.length) !== VERSION) {
    const message = `${name} has a live description of version ${content.readUInt32LE(MAGIC.length)}`;
    fail("unknown-version", message, `this mktools reads version ${VERSION}; use the one that built it`);
  }
  const body = content.subarray(BODY_AT);
  if (!hasHeader || !hashOf(body).equals(content.subarray(HASH_AT, BODY_AT))) {
    fail(
      "damaged-description",
      `the live description in ${name} is damaged`,
      "use another copy, or build it again",
    );
  }
  const { value, take } = readJson<WithUnitsAs<number>>(body);
  return mapUnits(value, (length) => {
    const packed = take(length);
    const key = hashOf(packed).toString("hex");
    const unit = unpacked.get(key) ?? unpackUnit(packed);
    unpacked.set(key, unit);
    return unit;
  });
}

function unpackUnit(packed: Buffer): UnitDescription {
  const { value, take } = readJson<StoredUnit>(brotliDecompressSync(packed));
  const sections = value.sections.map((section) => ({ ...section, bytes: take(section.bytes) }));
  return { ...value, sections, listing: value.listing === undefined ? undefined : take(value.listing) };
}

function mapUnits<From, To>(program: WithUnitsAs<From>, change: (unit: From) => To): WithUnitsAs<To> {
  return { ...program, modules: program.modules.map((it) => ({ ...it, units: it.units.map(change) })) };
}

function withJson(value: unknown, pieces: readonly Buffer[]): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  return Buffer.concat([uint32(json.length), json, ...pieces]);
}

/** `take` gives the pieces that follow, one after the other. */
function readJson<Value>(bytes: Buffer): { value: Value; take(length: number): Buffer } {
  let at = 4;
  const take = (length: number): Buffer => {
    at += length;
    return bytes.subarray(at - length, at);
  };
  return { value: JSON.parse(take(bytes.readUInt32LE(0)).toString()) as Value, take };
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function hashOf(bytes: Buffer): Buffer {
  return createHash("sha256").update(bytes).digest();
}
