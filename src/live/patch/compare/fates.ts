import { isSameLayout } from "../../types/layout.ts";
import { type Definition, isVariable, type Program, typeOf } from "../program.ts";
import { compareContent } from "./content.ts";
import { Pairing } from "./pairing.ts";

export type Fate =
  /** The process has it already. A variable is kept even if its initial value is another. */
  | "kept"
  /** A function gets a new version, and keeps its address. */
  | "switched"
  /** A variable gets a new place, and takes its value along. */
  | "moved"
  /** A constant with another value, or a function with another signature, is a new one under the old name. */
  | "replaced"
  | "added";

/** What becomes of each definition of the new program. */
export class Comparison extends Pairing {
  readonly #fates = new Map<Definition, Fate>();
  readonly #edited = new Set<Definition>();
  readonly #changed = new Set<Definition>();
  readonly #followers = { addresses: new Followers(), bodies: new Followers() };

  constructor(old: Program, next: Program) {
    super(old, next);
    for (const definition of next.definitions) {
      const partner = this.partnerOf(definition);
      const fate = partner ? ownFate(partner, definition) : "added";
      this.#fates.set(definition, fate);
      if (fate !== "kept") this.#changed.add(definition);
    }
    const isUntouched = ({ unit }: Definition): boolean => this.partnerOfUnit(unit)?.id === unit.id;
    this.#compare(next.definitions.filter((each) => !isUntouched(each)));
    // Most edits end here. Other files change only through a name that now leads somewhere else.
    const isAsItWas = (each: Definition): boolean => this.#bindsAsBefore(each, isUntouched(each));
    const losesAName = old.definitions.some((each) => each.binding !== "local" && !this.partnerOf(each));
    if (losesAName || !next.definitions.every(isAsItWas)) this.#compare(next.definitions.filter(isUntouched));
  }

  fateOf(next: Definition): Fate {
    return this.#fates.get(next) ?? "added";
  }

  keepsAddress(next: Definition): boolean {
    return ["kept", "switched"].includes(this.fateOf(next));
  }

  /** Its own code or initial value differs, whatever becomes of the things that it refers to. */
  isEdited(next: Definition): boolean {
    return this.#edited.has(next);
  }

  /** Each with the definition that it carries on. */
  pairsWith(...fates: Fate[]): { old: Definition; next: Definition }[] {
    return this.next.definitions.flatMap((next) => {
      const old = this.partnerOf(next);
      return old && fates.includes(this.fateOf(next)) ? { old, next } : [];
    });
  }

  /** Of the old program: whether new code no longer uses its address. */
  isRetired(old: Definition): boolean {
    const next = this.partnerOf(old);
    return !next || !this.keepsAddress(next);
  }

  /** Compares their content, and follows each change to all that it affects. */
  #compare(definitions: readonly Definition[]): void {
    for (const next of definitions) {
      const old = this.partnerOf(next);
      if (!old || next.unit.fixed) continue;
      const isSameEntry = old.offset === next.offset && old.isThumb === next.isThumb;
      const reliance = isSameEntry ? compareContent(this, old.piece, next.piece) : undefined;
      if (!reliance) this.#edited.add(next);
      if (!reliance) this.#renew(next);
      this.#followers.addresses.add(reliance?.addresses, next);
      this.#followers.bodies.add(reliance?.bodies, next);
    }
    // The set grows as it is walked.
    for (const definition of this.#changed) {
      const affected = [
        ...this.#followers.bodies.of(definition),
        ...(this.keepsAddress(definition) ? [] : this.#followers.addresses.of(definition)),
      ];
      for (const follower of affected) this.#renew(follower);
    }
  }

  /** As seen from the files that are not edited. */
  #bindsAsBefore(next: Definition, isUntouched: boolean): boolean {
    const old = this.partnerOf(next);
    if (!isUntouched && next.binding === "local" && (old?.binding ?? "local") === "local") return true;
    return this.keepsAddress(next) && old?.binding === next.binding && old.isExported === next.isExported;
  }

  /** For one whose content changes. */
  #renew(next: Definition): void {
    if (this.fateOf(next) !== "kept" || isVariable(next)) return;
    this.#fates.set(next, next.kind === "function" ? "switched" : "replaced");
    this.#changed.add(next);
  }
}

/** By its type and shape alone. */
function ownFate(old: Definition, next: Definition): Fate {
  const [oldType, nextType] = [typeOf(old), typeOf(next)];
  const isSameType = old.unit.id === next.unit.id || !oldType || !nextType || isSameLayout(oldType, nextType);
  if (next.kind === "function") return isSameType && !reordersParameters(old, next) ? "kept" : "replaced";
  // New code may count on the alignment, with instructions that fault without it.
  if (isSameType && old.size === next.size && old.piece.alignment >= next.piece.alignment) return "kept";
  return next.kind === "constant" ? "replaced" : "moved";
}

/** Their types may be the same, yet an old caller would pass them in the old order. */
function reordersParameters(old: Definition, next: Definition): boolean {
  const before = parameterNames(old);
  return parameterNames(next).some((name, place) => before.includes(name) && before[place] !== name);
}

function parameterNames({ frame }: Definition): string[] {
  const own = frame?.locals.filter(({ isParameter, inlinedFrom }) => isParameter && !inlinedFrom);
  return own?.map(({ name }) => name) ?? [];
}

class Followers {
  readonly #byLeader = new Map<Definition, Definition[]>();

  add(leaders: readonly Definition[] | undefined, follower: Definition): void {
    for (const leader of leaders ?? []) {
      const followers = this.of(leader);
      followers.push(follower);
      this.#byLeader.set(leader, followers);
    }
  }

  of(leader: Definition): Definition[] {
    return this.#byLeader.get(leader) ?? [];
  }
}
