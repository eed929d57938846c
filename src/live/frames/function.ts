// One version of an unoptimised function: its locals, and what its frame holds while it waits for each call.
import type { CodeRange } from "../../elf/dwarf/types.ts";
import type { LiveCpu, UnitDescription, UnitSymbol } from "../description.ts";
import { bareOf, dataOf, layersToElement, sibling, sizeOf, type Type } from "../types/type.ts";
import { ARM } from "./flow/arm.ts";
import { type Flow, followFunction, type Node } from "./flow/flow.ts";
import {
  type Access,
  covers,
  type Extent,
  type InstructionSet,
  type Slot,
  Unreadable,
} from "./flow/machine.ts";
import { isRegisterLive, isSlotLive } from "./flow/uses.ts";
import type { Value } from "./flow/values.ts";
import { X86_64 } from "./flow/x86.ts";
import { type Listing, readListing, type Statement } from "./listing.ts";

/** What is read of a unit. */
export type Code = Pick<UnitDescription, "listing" | "types">;

export interface FrameLocal extends Extent {
  readonly name: string;
  readonly type: Type;
  readonly line: number;
  readonly isParameter: boolean;
  readonly isConstant: boolean;
  readonly isAggregate: boolean;
  /** Something may point to it. */
  readonly isAddressed: boolean;
  readonly scope?: readonly CodeRange[];
}

/** A value that the compiler keeps over a call, in a slot or in a preserved register, which goes by its number. */
export type Temporary = { readonly value: Value; readonly size: number } & (
  | { readonly register: number }
  | Slot
);

export interface Site {
  readonly node: Node;
  readonly frameSize: number;
  /** Where the caller's registers are. The number after the preserved ones is that of the return address. */
  readonly saves: readonly { readonly register: number; readonly offset: number }[];
  readonly temporaries: readonly Temporary[];
  /** Those that are in scope, outer ones first. */
  readonly locals: readonly FrameLocal[];
}

export interface FrameFunction {
  readonly instructions: InstructionSet;
  readonly flow: Flow;
  readonly literals: Listing["literals"];
  readonly locals: readonly FrameLocal[];
  /** What has no name, but whose address is handed on. */
  readonly unnamed: readonly Extent[];
  readonly returnsInMemory: boolean;
  /** Each call has one. */
  readonly sites: readonly Site[];
}

const listings = new WeakMap<Code, Listing>();

function listingOf(unit: Code): Listing | undefined {
  if (unit.listing && !listings.has(unit)) listings.set(unit, readListing(unit.listing));
  return listings.get(unit);
}

/** An optimised function has none. */
export function statementsOf(unit: Code, symbol: UnitSymbol): readonly Statement[] | undefined {
  return listingOf(unit)?.functions.get(symbol.name);
}

/** Throws `Unreadable`. */
export function readFunction(cpu: LiveCpu, unit: Code, symbol: UnitSymbol): FrameFunction {
  const statements = statementsOf(unit, symbol);
  if (!statements) throw new Unreadable("is optimised");
  const type = { types: unit.types, index: symbol.type ?? -1 };
  const signature = bareOf(type);
  if (signature.kind !== "function" || symbol.frame?.base !== "cfa")
    throw new Unreadable("has no debug information");
  if (signature.isVariadic) throw new Unreadable("takes a variable number of arguments");

  const used = symbol.frame.locals.filter(({ isDropped, isParameter }) => isParameter || !isDropped);
  const placed = used.map(({ name, inlinedFrom, type: index, frameOffset: offset, ...rest }) => {
    const localType = sibling(type, index);
    const size = sizeOf(localType);
    if (offset === undefined || size === undefined)
      throw new Unreadable(`keeps '${name}' at no fixed place in its frame`);
    const layers = layersToElement(localType).map(dataOf);
    const isConstant = layers.some((it) => it.kind === "qualified" && it.qualifier === "const");
    const isAggregate = /array|struct|union/.test(bareOf(localType).kind);
    const fullName = inlinedFrom === undefined ? name : `${inlinedFrom}/${name}`;
    return { ...rest, name: fullName, type: localType, offset, size, isConstant, isAggregate };
  });
  const instructions = cpu === "arm" ? ARM : X86_64;
  const flow = followFunction(statements, instructions, placed, symbol.isThumb ?? false);
  const accesses = flow.flatMap(({ effects }) => effects.accesses);
  const handedOn = accesses.filter(({ kind }) => kind === "escape" || kind === "leak");
  const locals = placed.map((it) => ({ ...it, isAddressed: handedOn.some((access) => mayMean(access, it)) }));
  const unnamed = handedOn.filter((it) => it.kind === "escape" && !placed.some((local) => covers(local, it)));

  return {
    instructions,
    flow,
    literals: listingOf(unit)?.literals ?? new Map(),
    locals,
    unnamed: [...new Map(unnamed.map(({ offset, size }) => [offset, { offset, size }])).values()],
    returnsInMemory: mayReturnInMemory(sibling(type, signature.result), cpu),
    sites: flow.filter(({ effects }) => effects.call).map((node) => siteAt(node, instructions, locals)),
  };
}

/** An address with an unknown part may start outside the array that it ends up in. */
function mayMean(access: Access, local: Extent & { isAggregate: boolean }): boolean {
  const within = access.offset - local.offset;
  return (
    (within >= 0 && within < local.size) || (local.isAggregate && (within === local.size || !access.isExact))
  );
}

function mayReturnInMemory(result: Type, cpu: LiveCpu): boolean {
  const bare = bareOf(result);
  const isComposite = "members" in bare || (bare.kind === "base" && bare.encoding === "complex");
  return isComposite && (sizeOf(result) ?? 0) > (cpu === "arm" ? 4 : 16);
}

function siteAt(node: Node, instructions: InstructionSet, locals: readonly FrameLocal[]): Site {
  const { preserved, linkRegister, stackPointer, wordSize } = instructions;
  const sp = node.after?.registers.get(stackPointer);
  if (!node.after || sp?.kind !== "frame") throw new Unreadable("has a frame whose size is not fixed");
  const { registers } = node.after;
  const slots = [...node.after.slots.values()].filter(({ offset }) => offset >= sp.offset);
  slots.sort((left, right) => right.offset - left.offset);

  const temporaries: Temporary[] = [];
  const saves = [...preserved, linkRegister].flatMap((name, register) => {
    const isCallers = (value: Value): boolean => value.kind === "entry" && value.register === name;
    const value = registers.get(name);
    const isInUse = name === linkRegister || (value !== undefined && !isCallers(value));
    if (value && isInUse && name !== linkRegister && isRegisterLive(node, name)) {
      temporaries.push({ register, value, size: wordSize });
    }
    const slot = slots.find((it) => isCallers(it.value));
    if (!slot && isInUse) throw new Unreadable(`keeps its caller's ${name} at no known place`);
    return slot ? [{ register, offset: slot.offset }] : [];
  });
  temporaries.push(
    ...slots.filter((slot) => !saves.some((it) => it.offset === slot.offset) && isSlotLive(node, slot)),
  );

  const { end } = node.statement;
  const inScope = locals.filter(
    ({ scope }) => !scope || scope.some((range) => range.start < end && end <= range.end),
  );
  return { node, frameSize: -sp.offset, saves, temporaries, locals: inScope };
}

export function localAt(locals: readonly FrameLocal[], offset: number): FrameLocal | undefined {
  return locals.find((local) => covers(local, { offset, size: 1 }));
}
