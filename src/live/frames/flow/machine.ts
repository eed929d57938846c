// Runs statements on expressions instead of numbers, and records what each one reads and writes. It keeps the registers,
// and the slots of the frame that belong to no named local.
import type { Statement } from "../listing.ts";
import {
  basesOf,
  entry,
  load,
  local,
  operation,
  result,
  termsOf,
  unknown,
  type Value,
  zeroExtended,
} from "./values.ts";

/** The function does something that the analysis cannot follow. The message completes "it ...". */
export class Unreadable extends Error {}

export interface Extent {
  readonly offset: number;
  readonly size: number;
}

export interface Slot extends Extent {
  readonly value: Value;
}

export interface Access extends Extent {
  /**
   * `read` and `write` are exact. `scan` and `update` read or write somewhere in what lies there. `escape` hands its
   * address on. `leak` leaves it in a register that the callee most likely ignores.
   */
  readonly kind: "read" | "write" | "scan" | "update" | "escape" | "leak";
  readonly isExact: boolean;
  readonly value?: Value;
}

export interface Call {
  /** There is none for a call through a pointer. */
  readonly callee?: string;
  /** That pointer, and then the arguments in registers. */
  readonly operands: readonly Value[];
}

export interface Effects {
  readonly reads: Set<string>;
  readonly writes: Set<string>;
  readonly accesses: Access[];
  call?: Call;
  /** The address outside the frame that it writes to. */
  target?: Value;
}

export interface State {
  readonly registers: Map<string, Value>;
  /** By offset. Only those that are set on every path. */
  readonly slots: Map<number, Slot>;
  /** The registers that were written and not read since. Those are the arguments of a call. */
  readonly unread: Set<string>;
}

export interface Successors {
  readonly fallsThrough: boolean;
  readonly labels?: readonly string[];
  /** It skips some of the jumps that follow it. */
  readonly entersJumps?: boolean;
  readonly returns?: boolean;
}

export interface InstructionSet {
  readonly wordSize: number;
  readonly stackPointer: string;
  /** Those that a call preserves, in the runtime's order. */
  readonly preserved: readonly string[];
  readonly argumentRegisters: readonly string[];
  readonly resultRegister: string;
  /** The register whose entry value is the return address. */
  readonly linkRegister: string;
  enter(machine: Machine): void;
  successorsOf(statement: Statement): Successors;
  execute(machine: Machine, statement: Statement): void;
}

export interface Surroundings {
  readonly instructions: InstructionSet;
  readonly statements: readonly Statement[];
  readonly isThumb: boolean;
  /** The statement that follows each label. */
  readonly labels: ReadonlyMap<string, number>;
  /** Those of the named locals, in any scope. */
  readonly named: readonly (Extent & { readonly isAggregate: boolean })[];
}

/** What a callee wrote through the address of something without a name. */
export const CALLEE_WRITTEN: Value = unknown("written by a callee");

/** An unnamed thing is taken to be no larger than this. */
const LARGEST_UNNAMED = 4096;

export function overlap(left: Extent, right: Extent): boolean {
  return left.offset < right.offset + right.size && right.offset < left.offset + left.size;
}

export function covers(outer: Extent, inner: Extent): boolean {
  return outer.offset <= inner.offset && inner.offset + inner.size <= outer.offset + outer.size;
}

export function copyOf(state: State): State {
  return { registers: new Map(state.registers), slots: new Map(state.slots), unread: new Set(state.unread) };
}

export class Machine {
  readonly surroundings: Surroundings;
  readonly state: State;
  effects: Effects = { reads: new Set(), writes: new Set(), accesses: [] };
  #at = -1;

  constructor(surroundings: Surroundings, state: State) {
    this.surroundings = surroundings;
    this.state = state;
  }

  run(at: number, statement: Statement): Effects {
    this.#at = at;
    this.effects = { reads: new Set(), writes: new Set(), accesses: [] };
    this.surroundings.instructions.execute(this, statement);
    return this.effects;
  }

  peek(register: string): Value {
    return this.state.registers.get(register) ?? entry(register);
  }

  get(register: string): Value {
    this.effects.reads.add(register);
    this.state.unread.delete(register);
    return this.peek(register);
  }

  set(register: string, value: Value): void {
    this.effects.writes.add(register);
    this.state.unread.add(register);
    this.state.registers.set(register, value);
  }

  clobber(...registers: string[]): void {
    for (const register of registers) {
      this.set(register, result(register, this.#at));
      this.state.unread.delete(register);
    }
  }

  load(address: Value, size: number): Value {
    if (address.kind !== "frame") {
      this.#reach("scan", address);
      return load(this.#readingsOf(address)[0] ?? address, size);
    }
    const extent = { offset: address.offset, size };
    this.effects.accesses.push({ kind: "read", ...extent, isExact: true });
    if (this.#isNamed(extent)) return local(address.offset, size, this.#at);
    const slot = this.state.slots.get(address.offset);
    if (slot?.size === size) return slot.value;
    return slot && slot.size > size ? zeroExtended(slot.value, size) : result("slot", this.#at);
  }

  store(address: Value, size: number, value: Value): void {
    this.#reach("escape", value);
    if (address.kind !== "frame") {
      this.#reach("update", address);
      this.effects.target = address;
      return;
    }
    const slot = { offset: address.offset, size, value };
    this.effects.accesses.push({ kind: "write", ...slot, isExact: true });
    for (const other of [...this.state.slots.values()]) {
      if (overlap(other, slot)) this.#cut(other, slot);
    }
    if (!this.#isNamed(slot)) this.state.slots.set(slot.offset, slot);
  }

  fill(address: Value, byte: Value, size: Value): void {
    if (size.kind === "number") this.store(address, Number(size.value), operation("fill", byte));
    else this.#reach("update", address);
  }

  copy(address: Value, source: Value, size: Value): void {
    if (size.kind === "number") {
      this.store(address, Number(size.value), this.load(source, Number(size.value)));
    } else {
      this.#reach("scan", source);
      this.#reach("update", address);
    }
  }

  call(target: string | Value): void {
    const { argumentRegisters, preserved, resultRegister, stackPointer } = this.surroundings.instructions;
    const callee = typeof target === "string" ? target : undefined;
    const passed = this.#passedRegisters();
    const operands = [...(typeof target === "string" ? [] : [target]), ...passed.map((it) => this.peek(it))];
    this.effects.call = { callee, operands };

    // The compiler initialises and copies large values with these.
    const [first, second, third] = argumentRegisters.map((register) => this.peek(register));
    const isKnown = first && second && third && (callee === "memset" || callee === "memcpy");
    if (isKnown && callee === "memset") this.fill(first, second, third);
    else if (isKnown) this.copy(first, second, third);
    else
      for (const it of argumentRegisters) this.#reach(passed.includes(it) ? "escape" : "leak", this.peek(it));

    const inUse = new Set([...this.state.registers.keys(), ...argumentRegisters, resultRegister]);
    this.clobber(...[...inUse].filter((it) => it !== stackPointer && !preserved.includes(it)));
    if (isKnown) this.state.registers.set(resultRegister, first);
  }

  /** Arguments fill the registers of each kind in order, except that ARM skips r1 before one of 64 bits. */
  #passedRegisters(): string[] {
    const { argumentRegisters } = this.surroundings.instructions;
    const { unread } = this.state;
    const isGap = (register: string): boolean => {
      const value = this.peek(register);
      return register !== "r1" && !unread.has(register) && "register" in value && value.register === register;
    };
    return argumentRegisters.filter((register, index) => {
      const earlier = argumentRegisters.slice(0, index).filter((it) => it[0] === register[0]);
      return unread.has(register) && !earlier.some(isGap);
    });
  }

  #isNamed(extent: Extent): boolean {
    return this.surroundings.named.some((it) => overlap(it, extent));
  }

  /** Leaves what `removed` does not cover, with a value that is no longer known. */
  #cut(slot: Slot, removed: Extent): void {
    this.state.slots.delete(slot.offset);
    const value = slot.value === CALLEE_WRITTEN ? slot.value : unknown(`part of ${slot.offset}`);
    const after = removed.offset + removed.size;
    const before = { offset: slot.offset, size: removed.offset - slot.offset, value };
    for (const part of [before, { offset: after, size: slot.offset + slot.size - after, value }]) {
      if (part.size > 0) this.state.slots.set(part.offset, part);
    }
  }

  /**
   * A number that is added to an index may be the source's, as in `a[i - 1]`, or part of the array's distance from the
   * frame pointer. These are the ways to read an address that lead into an array.
   */
  #readingsOf(address: Value): Value[] {
    const readings: { value: Value; offset: number }[] = [];
    for (let [base, index] = termsOf(address); base?.kind === "frame" && index; ) {
      readings.push({ value: operation("add", base, index), offset: base.offset });
      const [rest, last] = termsOf(index);
      [base, index] = last?.kind === "number" ? [operation("add", base, last), rest] : [];
    }
    const arrays = this.surroundings.named.filter(({ isAggregate }) => isAggregate);
    const atStart = readings.filter(({ offset }) => arrays.some((it) => it.offset === offset));
    const inside = readings.filter(({ offset }) => arrays.some((it) => covers(it, { offset, size: 1 })));
    const likely = atStart.length > 0 ? atStart : inside;
    return likely.length > 0 ? likely.map(({ value }) => value) : [address];
  }

  #reach(kind: Access["kind"], address: Value): void {
    for (const { offset, isExact } of this.#readingsOf(address).flatMap((it) => basesOf(it))) {
      const isNamed = this.#isNamed({ offset, size: 1 });
      const extent = { offset, size: isNamed ? 1 : this.#unnamedSizeAt(offset) };
      this.effects.accesses.push({ kind, ...extent, isExact });
      if (!isNamed && kind === "escape") this.#letCalleeWrite(extent);
    }
  }

  /** Nothing tells its size, so it may reach up to the next local, or the saved registers. */
  #unnamedSizeAt(offset: number): number {
    const saved = [...this.state.slots.values()].filter(({ value }) => value.kind === "entry");
    const starts = [...this.surroundings.named, ...saved].map((it) => it.offset).filter((it) => it > offset);
    return Math.min(offset + LARGEST_UNNAMED, ...starts) - offset;
  }

  #letCalleeWrite({ offset, size }: Extent): void {
    const { slots } = this.state;
    const { wordSize } = this.surroundings.instructions;
    for (let at = offset; at < offset + size; at += wordSize) {
      const word = { offset: at, size: Math.min(wordSize, offset + size - at), value: CALLEE_WRITTEN };
      if (![...slots.values()].some((slot) => overlap(slot, word))) slots.set(at, word);
    }
  }
}

/** Without what the compiler and the marking add to a symbol's name. */
export function plainName(operand: string): string {
  return operand
    .replace(/(@|\()(PLT|GOT\w*)\)?$/, "")
    .replace(/^\.Lmk\.self\.\w+\./, "")
    .replace(/\.localalias(\.\d+)?$/, "");
}
