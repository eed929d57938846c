// One program's part of a patch. docs/live-patch-format.md describes it.
import { SYMBOL_KINDS } from "../description.ts";
import type { Copy } from "../types/conversion.ts";
import type { Changes } from "./compare/changes.ts";
import type { Move } from "./compare/moves.ts";
import type { Transformer } from "./compare/transformers.ts";
import { blob, list, numbers, record, text } from "./fields.ts";
import { type Guard, guardsOf } from "./guards.ts";
import { type Address, FIX_UP_KINDS, type Image } from "./link/image.ts";
import type { Linker } from "./link/linker.ts";
import { type Definition, titleOf, type Unit } from "./program.ts";
import { NO_REFERENCE, referenceTo } from "./references.ts";

const MACHINES = { "x86-64": 62, arm: 40 } as const;

export interface LinkedProgram {
  readonly app: string;
  readonly name: string;
  readonly changes: Changes;
  readonly linker: Linker;
  /** How to convert stack frames, in each direction. */
  readonly frames: { readonly apply: Buffer; readonly revert: Buffer };
}

export function encodeProgram({ app, name, changes, linker, frames }: LinkedProgram): Buffer {
  const { comparison, moves, transformers } = changes;
  const { old, next } = comparison;
  const reference = (address?: Address): Buffer =>
    numbers(...(address ? referenceTo(address, linker) : NO_REFERENCE));
  const inBase = (definition?: Definition): Buffer => reference(definition && { kind: "base", definition });

  const image = (each: Image): Buffer => {
    const { code, data, zeros } = each.contents();
    const { offset = 0, size = 0 } = each.unwindTable ?? {};
    const fixUps = list(each.fixUps, ({ kind, at, target, addend }) => {
      return record(numbers(FIX_UP_KINDS[kind], each.offsetOf(at)), reference(target), numbers(addend));
    });
    return record(numbers(each.anchor), blob(code), blob(data), numbers(zeros, offset, size), fixUps);
  };
  const symbol = (definition: Definition): Buffer => {
    const { name, kind, size } = definition;
    const used = next.standInFor(definition);
    return record(text(name), numbers(SYMBOL_KINDS.indexOf(kind), size), reference(linker.addressOf(used)));
  };
  const unit = (each: Unit): Buffer =>
    record(idOf(each), text(each.component), text(each.file), list(each.definitions, symbol));
  const move = (each: Move): Buffer => {
    const flags = Number(each.mayBePointedAt);
    const place = reference(linker.copyOf(each.next));
    return record(
      inBase(each.old),
      place,
      numbers(each.next.size, flags),
      list(each.conversion.copies, encodeCopy),
    );
  };
  const transformer = ({ function: code, subject, variable }: Transformer): Buffer => {
    return record(
      text(subject),
      reference(linker.copyOf(code)),
      inBase(variable && comparison.partnerOf(variable)),
    );
  };
  const direction = (obstacle: string, guards: readonly Guard[], plan: Buffer): Buffer => {
    const guarded = list(guards, (each) =>
      record(text(each.name), reference(each.start), numbers(each.size)),
    );
    return record(text(obstacle), text(""), guarded, blob(plan));
  };

  const added = next.units.filter((each) => !isAsItWas(changes, each));
  const dropped = old.units.filter((each) => {
    const successor = comparison.partnerOfUnit(each);
    return !successor || added.includes(successor);
  });
  // Aliases are one function.
  const switches = comparison.pairsWith("switched").filter(({ next: each }) => {
    return each.piece.definitions.find(({ offset }) => offset === each.offset) === each;
  });
  const guards = guardsOf(changes, linker);
  const [first] = transformers;
  return record(
    text(app),
    text(name),
    numbers(MACHINES[next.cpu]),
    list(old.units, idOf),
    list([...linker.imports], ([imported, { isWeak }]) =>
      record(text(imported), text(""), numbers(Number(isWeak))),
    ),
    list(linker.images, image),
    list(dropped, ({ index }) => numbers(index)),
    list(added, unit),
    list(switches, (pair) =>
      record(inBase(pair.old), reference(linker.copyOf(pair.next)), numbers(pair.next.size)),
    ),
    list(moves, move),
    list(transformers, transformer),
    direction("", guards.apply, frames.apply),
    direction(
      first ? `${titleOf(first.function)} has run, and cannot be undone` : "",
      guards.revert,
      frames.revert,
    ),
  );
}

/** A switch does not change the table of a unit. */
function isAsItWas({ comparison }: Changes, unit: Unit): boolean {
  const old = comparison.partnerOfUnit(unit);
  const isInPlace = (each: Definition): boolean => comparison.keepsAddress(comparison.next.standInFor(each));
  return old?.id === unit.id && unit.definitions.every(isInPlace);
}

function idOf({ id }: Unit): Buffer {
  return Buffer.from(id, "hex");
}

function encodeCopy({ from, to, size, count, fromStride, toStride }: Copy): Buffer {
  const isInBits = [from, to, size, fromStride, toStride].some((bits) => bits % 8 !== 0);
  const unit = isInBits ? 1 : 8;
  return numbers(
    from / unit,
    to / unit,
    size / unit,
    count,
    fromStride / unit,
    toStride / unit,
    Number(isInBits),
  );
}
