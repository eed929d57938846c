// The words of a waiting frame that may point to a local, and the locals that may be pointed to.
import {
  bareOf,
  layersOf,
  layersToElement,
  nameOf,
  sibling,
  sizeOf,
  spell,
  type Type,
  unwrapped,
} from "../types/type.ts";
import { historyOf } from "./carry/initial-value.ts";
import { CALLEE_WRITTEN, covers, type Extent, overlap } from "./flow/machine.ts";
import { isLocalLive } from "./flow/uses.ts";
import { basesOf, type Value } from "./flow/values.ts";
import { type FrameFunction, type FrameLocal, localAt, type Site, type Temporary } from "./function.ts";

export interface Place extends Extent {
  readonly name: string;
  readonly local?: FrameLocal;
  readonly isAggregate: boolean;
  readonly holdsPointers: boolean;
  /** Its type, or that of its elements. */
  readonly elementType: string;
}

export interface Pointers {
  readonly name: string;
  readonly local?: FrameLocal;
  /** In the frame, or the number of a register. */
  readonly offset: number;
  readonly isInRegister?: boolean;
  readonly count: number;
  readonly stride: number;
  /** There is none if the word may be something other than a pointer. */
  readonly target?: { readonly type: string; readonly holdsPointers: boolean };
}

type Run = Omit<Pointers, "name">;

const UNNAMED = "a value without a name";
const ANY_TARGET = { type: "", holdsPointers: false };

export function placesOf(owner: FrameFunction, site: Site): Place[] {
  const named = site.locals.filter(({ isAddressed }) => isAddressed);
  return [
    ...named.map((local) => {
      const { name, offset, size, isAggregate, type } = local;
      return { name: `'${name}'`, local, offset, size, isAggregate, ...describeTarget(type) };
    }),
    ...owner.unnamed.map((it) => ({
      ...it,
      name: UNNAMED,
      isAggregate: false,
      holdsPointers: true,
      elementType: UNNAMED,
    })),
  ];
}

function describeTarget(type: Type): Pick<Place, "holdsPointers" | "elementType"> {
  return {
    elementType: spell(unwrapped(layersToElement(type).at(-1) ?? type)),
    holdsPointers: holdsPointers(type),
  };
}

function holdsPointers(type: Type): boolean {
  const bare = bareOf(type);
  if (bare.kind === "array") return holdsPointers(sibling(type, bare.element));
  return "members" in bare
    ? bare.members.some((it) => holdsPointers(sibling(type, it.type)))
    : bare.kind === "pointer";
}

export function pointersOf(owner: FrameFunction, site: Site): Pointers[] {
  const inLocals = site.locals.flatMap((local) => {
    const runs = mayHideAddress(owner, site, local)
      ? [single(local.offset)]
      : runsOf(local.type, local.offset);
    return runs.map((run) => ({ ...run, name: `'${local.name}'`, local }));
  });
  // Those that are derived from the frame's own address are worked out again.
  const temporaries = site.temporaries.filter(({ value }) => basesOf(value).length === 0);
  const inLiterals = [...(site.node.after?.slots.values() ?? [])].filter((slot) => {
    return (
      slot.value !== CALLEE_WRITTEN &&
      !site.temporaries.includes(slot) &&
      owner.unnamed.some((it) => covers(it, slot))
    );
  });
  const others = [...temporaries, ...inLiterals].flatMap((it) => runsInTemporary(owner, it));
  return [...inLocals, ...others.map((run) => ({ ...run, name: UNNAMED }))];
}

function single(offset: number, target?: Pointers["target"]): Run {
  return { offset, count: 1, stride: 0, target };
}

/** An integer as wide as a pointer, unless it has no value yet, and so holds whatever an earlier call left there. */
function mayHideAddress(owner: FrameFunction, { node }: Site, local: FrameLocal): boolean {
  const { flow, instructions } = owner;
  const bare = bareOf(local.type);
  if (bare.kind !== "base" || bare.encoding === "float" || bare.size !== instructions.wordSize) return false;
  return (
    !historyOf(owner, node, local, local).mayBeUnassigned ||
    (!local.isAddressed && isLocalLive(flow, node, local))
  );
}

function runsOf(type: Type, offset: number): Run[] {
  const bare = bareOf(type);
  if (bare.kind === "pointer") {
    const { elementType, holdsPointers } = describeTarget(sibling(type, bare.target));
    return [single(offset, { type: elementType, holdsPointers })];
  }
  if (bare.kind === "array") {
    const element = sibling(type, bare.element);
    const [count, stride] = [bare.count ?? 0, sizeOf(element) ?? 0];
    return runsOf(element, offset).flatMap((run) =>
      Array.from({ length: run.count }, (_, index) => ({
        ...run,
        offset: run.offset + index * run.stride,
        count,
        stride,
      })),
    );
  }
  if (!("members" in bare))
    return layersOf(type).some((it) => /^u?intptr_t$/.test(nameOf(it) ?? "")) ? [single(offset)] : [];
  const runs = bare.members.flatMap((member) => runsOf(sibling(type, member.type), offset + member.offset));
  // Nothing tells which member of a union is in use.
  return bare.kind === "union" ? runs.map((run) => ({ ...run, target: undefined })) : runs;
}

function runsInTemporary(owner: FrameFunction, temporary: Temporary): Run[] {
  const { value, size } = temporary;
  if (value.kind === "number" || value.kind === "linked") return [];
  const target = targetOf(owner, value);
  if ("register" in temporary) return [{ ...single(temporary.register, target), isInRegister: true }];
  const stride = owner.instructions.wordSize;
  return [{ offset: temporary.offset, count: Math.floor(size / stride), stride, target }];
}

function targetOf(owner: FrameFunction, value: Value): Pointers["target"] {
  const { argumentRegisters, wordSize } = owner.instructions;
  if (value.kind === "frame") return ANY_TARGET;
  // All named parameters are put in locals, so this is where a returned struct is to go.
  if (value.kind === "entry") return value.register === argumentRegisters[0] ? ANY_TARGET : undefined;
  if (value.kind === "operation" && value.name === "add")
    return value.operands.map((it) => targetOf(owner, it)).find(Boolean);
  if (value.kind !== "local" || value.size !== wordSize) return undefined;
  const local = localAt(owner.locals, value.offset);
  return local && runsOf(local.type, local.offset).find((run) => run.offset === value.offset)?.target;
}

/** Whether its address goes anywhere but straight into calls of libraries. `isOwn` tells the program's functions. */
export function mayBeStored(
  { flow }: FrameFunction,
  place: Place,
  isOwn: (name: string) => boolean,
): boolean {
  return flow.some(({ effects: { accesses, call } }) => {
    const escapes = accesses.some((it) => it.kind === "escape" && overlap(it, place));
    return escapes && (call?.callee === undefined || isOwn(call.callee));
  });
}
