import { isSameLayout } from "../../types/layout.ts";
import { type Definition, isVariable, typeOf } from "../program.ts";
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

  constructor(...programs: ConstructorParameters<typeof Pairing>) {
    super(...programs);
    const followers = { addresses: new Followers(), bodies: new Followers() };
    const changed = new Set<Definition>();
    for (const next of this.next.definitions) {
      const old = this.partnerOf(next);
      const fate = old ? ownFate(old, next) : "added";
      this.#fates.set(next, fate);
      if (fate !== "kept") changed.add(next);
      if (!old || next.unit.fixed) continue;
      const isSameEntry = old.offset === next.offset && old.isThumb === next.isThumb;
      const reliance = isSameEntry ? compareContent(this, old.piece, next.piece) : undefined;
      if (!reliance) this.#edited.add(next);
      if (!reliance && this.#renew(next)) changed.add(next);
      followers.addresses.add(reliance?.addresses, next);
      followers.bodies.add(reliance?.bodies, next);
    }
    // The set grows as it is walked.
    for (const definition of changed) {
      const affected = [
        ...followers.bodies.of(definition),
        ...(this.keepsAddress(definition) ? [] : followers.addresses.of(definition)),
      ];
      for (const follower of affected) if (this.#renew(follower)) changed.add(follower);
    }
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

  /** For one whose content changes. Tells whether that changes its fate. */
  #renew(next: Definition): boolean {
    if (this.fateOf(next) !== "kept" || isVariable(next)) return false;
    this.#fates.set(next, next.kind === "function" ? "switched" : "replaced");
    return true;
  }
}

/** By its type and shape alone. */
function ownFate(old: Definition, next: Definition): Fate {
  const [oldType, nextType] = [typeOf(old), typeOf(next)];
  const isSameType = old.unit.id === next.unit.id || !oldType || !nextType || isSameLayout(oldType, nextType);
  if (next.kind === "function") return isSameType ? "kept" : "replaced";
  // New code may count on the alignment, with instructions that fault without it.
  if (isSameType && old.size === next.size && old.piece.alignment >= next.piece.alignment) return "kept";
  return next.kind === "constant" ? "replaced" : "moved";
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
