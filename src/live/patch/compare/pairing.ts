import { groupedBy } from "../../../text/order.ts";
import type { Definition, Program, Unit } from "../program.ts";

/** Which unit and definition of the old program each of the new one carries on. */
export class Pairing {
  readonly old: Program;
  readonly next: Program;
  readonly #units = new Pairs<Unit>();
  readonly #definitions = new Pairs<Definition>();

  constructor(old: Program, next: Program) {
    this.old = old;
    this.next = next;
    const nameOf = ({ module, component, file }: Unit): string => [module.name, component, file].join("\0");
    this.#units.match(old.units, next.units, nameOf);
    this.#units.match(old.units, next.units, ({ module, id }) => `${module.name}\0${id}`);
    // Several files may define one variable, as under -fcommon, and which of them counts is of no matter.
    this.#definitions.match(globalDataOf(old), globalDataOf(next), ({ unit, kind, name }) => {
      return [unit.module.name, kind, name].join("\0");
    });
    this.#definitions.match(old.definitions, next.definitions, ({ unit, kind, key }) => {
      return [nameOf(unit), kind, key].join("\0");
    });
    // What is left may have gone to another file of its component, or its file may have a new name.
    this.#definitions.match(old.definitions, next.definitions, ({ unit, kind, key }) => {
      return [unit.module.name, kind, key].join("\0");
    });
  }

  /** The same definition in the other program. */
  partnerOf(definition: Definition): Definition | undefined {
    return this.#definitions.partners.get(definition);
  }

  partnerOfUnit(unit: Unit): Unit | undefined {
    return this.#units.partners.get(unit);
  }
}

function globalDataOf({ definitions }: Program): Definition[] {
  return definitions.filter(({ kind, binding }) => kind !== "function" && binding !== "local");
}

class Pairs<T> {
  readonly partners = new Map<T, T>();

  /** Pairs those that are still alone, where a name stands for one on each side. */
  match(olds: readonly T[], nexts: readonly T[], nameOf: (item: T) => string): void {
    const isAlone = (item: T): boolean => !this.partners.has(item);
    const nextsByName = groupedBy(nexts.filter(isAlone), nameOf);
    for (const [name, [old, ...namesakes]] of groupedBy(olds.filter(isAlone), nameOf)) {
      const [next, ...others] = nextsByName.get(name) ?? [];
      if (next && namesakes.length + others.length === 0) this.partners.set(old, next).set(next, old);
    }
  }
}
