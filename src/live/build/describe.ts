import { readDebugInfo } from "../../elf/dwarf/debug-info.ts";
import type { Address, DebugFunction, DebugInfo, DebugVariable } from "../../elf/dwarf/types.ts";
import { ElfFile, type ElfSymbol, SECTION_TYPES } from "../../elf/file.ts";
import { inMemory } from "../../host/content.ts";
import type { Frame, UnitDescription, UnitSymbol } from "../description.ts";
import { LISTING_SECTION } from "../frames/listing.ts";
import { keysOf } from "./keys.ts";
import type { Marked } from "./mark.ts";
import { isCommon, layoutOf, offsetOf } from "./sections.ts";

const NO_DEBUG_INFO: DebugInfo = { types: [], functions: [], variables: [], declared: new Map() };

/** `object` is what the assembler made of `marked`. Throws if it cannot be read. */
export function describeUnit(object: Buffer, marked: Marked): UnitDescription {
  const { unit } = marked;
  const file = new ElfFile(inMemory(object));
  const all = file.symbols(SECTION_TYPES.symbols);
  const byName = new Map(all.map((symbol) => [symbol.name, symbol]));
  const listed = marked.symbols.map(({ name }) => byName.get(name) ?? lacking(`'${name}'`));
  const { sections, places } = layoutOf(file, all, listed);
  const debugInfo = (unit.fixed ? undefined : readDebugInfo(file)) ?? NO_DEBUG_INFO;
  if (!unit.fixed && listed.length > 0 && debugInfo === NO_DEBUG_INFO) lacking("debug information");
  const entryOf = debugEntries(file, debugInfo);

  const described = listed.map((symbol, index) => {
    const definition = marked.symbols[index] ?? lacking("a symbol");
    const name = Buffer.from(symbol.name, "latin1").toString();
    const entry = entryOf(symbol, name);
    const unkeyed: Omit<UnitSymbol, "key"> = {
      name,
      kind: definition.kind,
      binding: isCommon(symbol) ? "weak" : symbol.binding,
      isExported: symbol.binding !== "local" && !symbol.isHidden,
      ...(places[index] ?? lacking("a section")),
      size: symbol.size,
      isThumb: (definition.kind === "function" && definition.isThumb) || undefined,
      type: entry?.type,
      line: entry?.line,
      frame: entry && "locals" in entry ? frameOf(entry, unit.isUnoptimised) : undefined,
    };
    const owner = entry && "owner" in entry ? entry.owner : undefined;
    return { ...unkeyed, nameInSource: owner === undefined ? undefined : `${owner}/${entry?.name}` };
  });
  const keys = keysOf(described, sections);
  const symbols = described.map(({ nameInSource: _, ...symbol }, index) => {
    return { key: keys[index] ?? symbol.name, ...symbol };
  });
  const listing = file.sections[file.sectionNames().indexOf(LISTING_SECTION)];
  return {
    ...unit,
    sections,
    symbols,
    types: debugInfo.types,
    declared: Object.fromEntries(debugInfo.declared),
    listing: listing && file.bytesOf(listing),
  };
}

function lacking(what: string): never {
  throw new RangeError(`its object file lacks ${what}`);
}

type DebugEntry = DebugFunction | DebugVariable;

/** By its place where that is given, since `asm("name")` and statics in functions have other names. */
function debugEntries(
  file: ElfFile,
  { functions, variables }: DebugInfo,
): (symbol: ElfSymbol, name: string) => DebugEntry | undefined {
  const keyOf = ({ section, offset }: Address): string => `${section} ${offset}`;
  const byPlace = new Map<string, DebugEntry>();
  for (const entry of [...functions, ...variables])
    if (entry.address) byPlace.set(keyOf(entry.address), entry);
  const byName = new Map(variables.filter(({ owner }) => owner === undefined).map((it) => [it.name, it]));
  return (symbol, name) => {
    const place = keyOf({ section: symbol.section, offset: offsetOf(file, symbol) });
    return (isCommon(symbol) ? undefined : byPlace.get(place)) ?? byName.get(name);
  };
}

function frameOf({ frameBase, locals }: DebugFunction, isUnoptimised: boolean): Frame {
  if (isUnoptimised) return { base: frameBase, locals };
  return { locals: locals.map((local) => ({ ...local, frameOffset: undefined, scope: undefined })) };
}
