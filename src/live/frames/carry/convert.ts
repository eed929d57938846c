// How a frame that waits for a call in one version becomes a frame that waits for the same call in another.
import { covers, type Extent } from "../flow/machine.ts";
import { isLocalLive, piecesOf, readersAfter, writeOf } from "../flow/uses.ts";
import { basesOf, partsOf, type Value } from "../flow/values.ts";
import { type FrameFunction, type FrameLocal, localAt, type Site, type Temporary } from "../function.ts";
import { type Step, type Supply, stepsToPush, stepsToWrite, stepToPushOld, stepToSet } from "../steps.ts";
import { copyLocal } from "./copy-local.ts";
import { historyOf, initialWrite, isUnchangedSince, passedInitialisers } from "./initial-value.ts";
import { wordValue } from "./wording.ts";

export interface Waiting {
  readonly owner: FrameFunction;
  readonly site: Site;
  /** Gives a call the same name as its partner in the other version, and as no other call. */
  readonly nameCall: (at: number) => string;
}

export interface Conversion {
  readonly target: Site;
  readonly steps: readonly Step[];
  /** The old locals whose values go on. */
  readonly carried: ReadonlySet<FrameLocal>;
  /** The new offsets of the old locals to which a pointer can follow. */
  readonly destinations: ReadonlyMap<FrameLocal, number>;
  /** A struct that the callee returns goes to the same local as before. */
  readonly keepsResultPlace: boolean;
  /** The locals that start from their initialisers, in whole or in part. */
  readonly initialised: readonly FrameLocal[];
  /** Those that keep their values, although the new version would have started them with others. */
  readonly outdated: readonly FrameLocal[];
}

/** Gives a sentence if there is no way. */
export function convertFrame(old: Waiting, next: Waiting): Conversion | string {
  return new Converter(old, next).convert();
}

class Converter {
  readonly #old: Waiting;
  readonly #next: Waiting;
  readonly #steps: Step[] = [];
  readonly #carried = new Set<FrameLocal>();
  readonly #destinations = new Map<FrameLocal, number>();
  readonly #initialised = new Set<FrameLocal>();
  readonly #outdated = new Set<FrameLocal>();
  /** For each local that has been seen to: whether all of it has its value. */
  readonly #isComplete = new Map<FrameLocal, boolean>();
  #problem: string | undefined;

  constructor(old: Waiting, next: Waiting) {
    this.#old = old;
    this.#next = next;
  }

  convert(): Conversion | string {
    const { site } = this.#next;
    for (const local of site.locals) this.#provide(local);
    for (const temporary of site.temporaries) this.#provideTemporary(temporary);
    const [before, after] = [this.#old, this.#next].map(({ owner, site, nameCall }) => {
      const { callee, operands = [] } = site.node.effects.call ?? {};
      const place = operands[callee === undefined ? 1 : 0];
      return place && wordValue(place, owner, nameCall);
    });
    return (
      this.#problem ?? {
        target: site,
        steps: this.#steps,
        carried: this.#carried,
        destinations: this.#destinations,
        keepsResultPlace: before === after,
        initialised: [...this.#initialised],
        outdated: [...this.#outdated],
      }
    );
  }

  /** Returns whether all of it has its value, and not only the parts that are read. */
  #provide(local: FrameLocal): boolean {
    if (!this.#isComplete.has(local)) {
      this.#isComplete.set(local, false);
      this.#isComplete.set(local, this.#carryOrInitialise(local));
    }
    return this.#isComplete.get(local) ?? false;
  }

  #carryOrInitialise(local: FrameLocal): boolean {
    const { owner, site } = this.#next;
    const old = this.#predecessorOf(local);
    if (!old) return this.#initialise(local, []);
    const copy = copyLocal(old, local);
    const isInUse = old.isAddressed || isLocalLive(this.#old.owner.flow, this.#old.site.node, old);
    if (typeof copy === "string") {
      if (!isInUse) return this.#initialise(local, []);
      if (isLocalLive(owner.flow, site.node, local)) this.#problem ??= copy;
      return false;
    }
    // If the old version was done with it, the new one may count on an assignment that the old one did not make.
    if (!isInUse && !local.isParameter && !this.#hasSamePast(old, local)) return this.#initialise(local, []);
    const isComplete = this.#initialise(local, copy.filled);
    this.#steps.push(...copy.steps);
    if (this.#startsOtherwise(old, local)) this.#outdated.add(local);
    this.#carried.add(old);
    if (copy.keepsOffsets) this.#destinations.set(old, local.offset);
    return isComplete;
  }

  /** By name. A parameter that has a new name goes by its position. */
  #predecessorOf(local: FrameLocal): FrameLocal | undefined {
    const [before, after] = [this.#old.site.locals, this.#next.site.locals];
    const named = (locals: readonly FrameLocal[], name: string): FrameLocal[] =>
      locals.filter((it) => it.name === name);
    if (local.isParameter) {
      const position = after.filter((it) => it.isParameter).indexOf(local);
      const parameters = before.filter((it) => it.isParameter);
      if (parameters.some((it, index) => it.name === local.name && index !== position)) {
        this.#problem ??= `the parameter '${local.name}' changes its position`;
      }
      return parameters[position];
    }
    const [namesakes, own] = [named(before, local.name), named(after, local.name)];
    if (namesakes.length > 0 && namesakes.length !== own.length) {
      this.#problem ??= `more than one local is called '${local.name}', and their number changes`;
    }
    return namesakes[own.indexOf(local)];
  }

  #startsOtherwise(old: FrameLocal, next: FrameLocal): boolean {
    const { owner, site } = this.#next;
    if (next.isParameter || old.size !== next.size || !isLocalLive(owner.flow, site.node, next)) return false;
    const startOf = ({ owner, site }: Waiting, local: FrameLocal): string =>
      passedInitialisers(owner, site.node, local)
        .map((value) => wordValue(value, owner))
        .join();
    return startOf(this.#old, old) !== startOf(this.#next, next);
  }

  #hasSamePast(old: FrameLocal, next: FrameLocal): boolean {
    const pastOf = ({ owner, site }: Waiting, local: FrameLocal): string[] =>
      piecesOf(owner.flow, local).flatMap((piece) => {
        const { assignments, mayBeUnassigned } = historyOf(owner, site.node, local, piece);
        const values = assignments.flatMap((node) => writeOf(node, piece)?.value ?? []);
        return [
          ...values.map((value) => wordValue(value, owner)),
          ...(mayBeUnassigned ? ["unassigned"] : []),
        ];
      });
    const [before, after] = [pastOf(this.#old, old), pastOf(this.#next, next)];
    return (
      after.every((it) => before.includes(it)) &&
      before.includes("unassigned") === after.includes("unassigned")
    );
  }

  #initialise(local: FrameLocal, filled: readonly Extent[]): boolean {
    const { owner, site } = this.#next;
    let isComplete = true;
    for (const piece of piecesOf(owner.flow, local, filled)) {
      if (filled.some((it) => covers(it, piece))) continue;
      const write = initialWrite(owner, site.node, local, piece);
      if (write === "unset") continue;
      const steps =
        write?.value && stepsToWrite({ ...write, value: write.value }, piece, this.#supplyToLocal);
      const isRead = readersAfter(site.node, local, piece).length > 0;
      this.#steps.push(...(steps ?? []));
      if (steps && isRead) this.#initialised.add(local);
      isComplete &&= steps !== undefined;
      if (steps || !isRead) continue;
      const subject = filled.length > 0 ? `the new part of '${local.name}'` : `'${local.name}'`;
      this.#problem ??= `${subject} (line ${local.line}) needs a value from code that this frame has already passed: give it a constant initialiser, or set it after that call`;
    }
    return isComplete;
  }

  readonly #supplyLocal: Supply = (value) => {
    if (value.kind !== "local") return undefined;
    const { site } = this.#next;
    const local = localAt(site.locals, value.offset);
    const isAtHand =
      local && value.size <= 8 && isUnchangedSince(value.at, site.node, local, value) && this.#provide(local);
    return isAtHand ? [{ operation: "newBytes", offset: value.offset, size: value.size }] : false;
  };

  /** A local may point to another only if that has its value. */
  readonly #supplyToLocal: Supply = (value) => {
    if (value.kind !== "frame") return this.#supplyLocal(value);
    const { locals } = this.#next.site;
    const target = localAt(locals, value.offset) ?? localAt(locals, value.offset - 1);
    return target && this.#provide(target) ? undefined : false;
  };

  readonly #supplyToTemporary: Supply = (value) => {
    const twin = this.#twinOf(value);
    return twin && twin.size <= 8 ? [stepToPushOld(twin)] : this.#supplyLocal(value);
  };

  #provideTemporary(temporary: Temporary): void {
    const twin = this.#twinOf(temporary.value);
    if (twin && "offset" in twin && "offset" in temporary && twin.size === temporary.size) {
      this.#steps.push({ operation: "copy", offset: temporary.offset, size: twin.size, value: twin.offset });
      return;
    }
    const steps = temporary.size <= 8 ? stepsToPush(temporary.value, this.#supplyToTemporary) : undefined;
    if (steps) this.#steps.push(...steps, stepToSet(temporary));
    else
      this.#problem ??=
        "the expression around that call needs a value that the old one had not worked out by then: put the call in a statement of its own";
  }

  /** The old frame's one temporary that is the same expression. Addresses in the frame and the code are made anew. */
  #twinOf(value: Value): Temporary | undefined {
    const isOpaque = [...partsOf(value)].some(({ kind }) => kind === "unknown" || kind === "code");
    if (isOpaque || value.kind === "linked" || value.kind === "number" || basesOf(value).length > 0)
      return undefined;
    const words = wordValue(value, this.#next.owner, this.#next.nameCall);
    const { owner, site, nameCall } = this.#old;
    const twins = site.temporaries.filter((it) => wordValue(it.value, owner, nameCall) === words);
    return twins.length === 1 ? twins[0] : undefined;
  }
}
