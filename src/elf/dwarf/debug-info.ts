import type { ElfFile } from "../file.ts";
import { AT, inherited, nameOf, numberOf, TAG } from "./attributes.ts";
import { debugSectionsOf } from "./cursor.ts";
import { type CompilationUnit, type Entry, readCompilationUnit } from "./entries.ts";
import { entryAddressOf, fixedAddressOf, frameBaseOf, frameOffsetOf, rangesOf } from "./places.ts";
import { TypeTable } from "./type-table.ts";
import type { CodeRange, DebugFunction, DebugInfo, DebugVariable, Local, TypeIndex } from "./types.ts";

interface Reading {
  readonly unit: CompilationUnit;
  readonly table: TypeTable;
  readonly functions: DebugFunction[];
  readonly variables: DebugVariable[];
  readonly declared: Map<string, TypeIndex>;
}

/** Where in a function an entry stands. */
interface Scope {
  /** The function whose source it is in, which may be an inlined one. */
  readonly owner: string;
  readonly isInlined: boolean;
  readonly entryOffset: number;
  readonly ranges?: readonly CodeRange[];
  readonly locals: Local[];
}

/** Of a little-endian object file that gcc made from C. Nothing if it has none. Throws on damage. */
export function readDebugInfo(file: ElfFile): DebugInfo | undefined {
  const unit = readCompilationUnit(debugSectionsOf(file));
  if (!unit) return undefined;
  const table = new TypeTable(unit);
  const reading: Reading = { unit, table, functions: [], variables: [], declared: new Map() };
  readChildren(reading, unit.root, undefined);
  const { functions, variables, declared } = reading;
  for (const { name } of functions) declared.delete(name);
  for (const { name, owner } of variables) if (owner === undefined) declared.delete(name);
  return { types: table.types, functions, variables, declared };
}

function readChildren(reading: Reading, { children }: Entry, scope: Scope | undefined): void {
  for (const entry of children) {
    const { tag } = entry;
    if (tag === TAG.function) readFunction(reading, entry);
    else if (tag === TAG.variable || tag === TAG.parameter) readVariable(reading, entry, scope);
    else if (scope && (tag === TAG.block || tag === TAG.inlinedCall)) readBlock(reading, entry, scope);
  }
}

function readFunction(reading: Reading, entry: Entry): void {
  const { unit, table } = reading;
  const name = nameOf(unit, entry);
  if (entry.attributes.has(AT.declaration)) {
    reading.declared.set(name, table.signatureOf(entry));
    return;
  }
  const address = entryAddressOf(entry);
  const locals: Local[] = [];
  readChildren(reading, entry, { owner: name, isInlined: false, entryOffset: address?.offset ?? 0, locals });
  if (!address) return;
  reading.functions.push({
    name,
    address,
    type: table.signatureOf(entry),
    line: numberOf(unit, entry, AT.line) ?? 0,
    frameBase: frameBaseOf(unit, entry),
    locals,
  });
}

function readBlock(reading: Reading, entry: Entry, outer: Scope): void {
  const { entryOffset } = outer;
  const ranges = rangesOf(reading.unit, entry)?.map(({ start, end }) => {
    return { start: start - entryOffset, end: end - entryOffset };
  });
  const inlined = entry.tag === TAG.inlinedCall && { owner: nameOf(reading.unit, entry), isInlined: true };
  readChildren(reading, entry, { ...outer, ...inlined, ranges: ranges ?? outer.ranges });
}

function readVariable(reading: Reading, entry: Entry, scope: Scope | undefined): void {
  const { unit, table } = reading;
  const name = nameOf(unit, entry);
  const type = table.typeOf(entry);
  const line = numberOf(unit, entry, AT.line) ?? 0;
  const address = fixedAddressOf(unit, entry);
  const isExternal = inherited(unit, entry, AT.external) !== undefined;
  if (entry.attributes.has(AT.declaration) || (scope && isExternal)) reading.declared.set(name, type);
  else if (address || !scope) reading.variables.push({ name, owner: scope?.owner, address, type, line });
  else {
    scope.locals.push({
      name,
      type,
      isParameter: entry.tag === TAG.parameter && !scope.isInlined,
      line,
      frameOffset: frameOffsetOf(unit, entry),
      isDropped: !entry.attributes.has(AT.location) || undefined,
      scope: scope.ranges,
      inlinedFrom: scope.isInlined ? scope.owner : undefined,
    });
  }
}
