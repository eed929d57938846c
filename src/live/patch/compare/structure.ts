// Changes that no patch can hold, whatever the types say.
import { isDeepStrictEqual } from "node:util";
import { groupedBy } from "../../../text/order.ts";
import type { ModuleDescription } from "../../description.ts";
import { type Finding, refusal } from "../findings.ts";
import {
  canBeCopied,
  type Definition,
  isLiteral,
  isVariable,
  type Piece,
  type Program,
  placeOf,
  titleOf,
  type Unit,
} from "../program.ts";
import { compareContent } from "./content.ts";
import type { Comparison } from "./fates.ts";
import { isComponentInit } from "./start-up.ts";

/** The sections of literals, which the compiler may leave behind unused. */
const COMPILERS_OWN = /\.L\w+$/;

/** After one of these, the two programs are not worth comparing. */
export function refuseOtherLinking(title: string, old: Program, next: Program): Finding[] {
  if (old.cpu !== next.cpu) {
    const message = `'${title}' is built for ${old.cpu} in the old build, and for ${next.cpu} in the new one`;
    return [refusal("live-other-cpu", message, undefined, "build both for the same target")];
  }
  const namesOf = ({ modules }: Program): string => modules.map(({ name }) => name).join(", ");
  if (namesOf(old) !== namesOf(next)) {
    const message = `the components of '${title}' change, from ${namesOf(old)} to ${namesOf(next)}`;
    return [refusal("live-definition-changed", message)];
  }
  return next.modules.flatMap((module, at) => refuseOtherInputs(old.modules[at] ?? module, module));
}

function refuseOtherInputs(old: ModuleDescription, next: ModuleDescription): Finding[] {
  const names = new Set([...Object.keys(old.inputs), ...Object.keys(next.inputs)]);
  const changed = [...names].filter((name) => old.inputs[name] !== next.inputs[name]);
  if (changed.length === 0) return [];
  return [refusal("live-link-changed", `what '${next.name}' is linked from changes: ${changed.join(", ")}`)];
}

export function refuseFixedUnits(comparison: Comparison): Finding[] {
  // Where debug information is asked for, a new comment changes the id too.
  const isSame = (unit: Unit, other: Unit | undefined): boolean => {
    if (!other || other.id === unit.id) return other !== undefined;
    return isDeepStrictEqual([unit.sections, unit.symbols], [other.sections, other.symbols]);
  };
  return [...comparison.next.units, ...comparison.old.units].flatMap((unit) => {
    if (!unit.fixed || isSame(unit, comparison.partnerOfUnit(unit))) return [];
    if (unit.fixed === "c++")
      return refusal("live-c++", "C++ changes, and only C can be patched", placeOf(unit));
    const message = `the generated code of '${unit.component}' changes, so an .api file, a definition or a flag did`;
    return refusal("live-definition-changed", message);
  });
}

/** Code that cannot be patched must find all that it uses where it was. */
export function refuseFixedUsers(comparison: Comparison): Finding[] {
  const usedBy = (program: Program, { pieces }: Unit): (Definition | undefined)[] => {
    const links = pieces.flatMap((piece) => program.linksOf(piece));
    return links.map(({ target }) => (target.kind === "definition" ? target.definition : undefined));
  };
  return comparison.next.units.flatMap((unit) => {
    const oldUnit = comparison.partnerOfUnit(unit);
    if (!unit.fixed || !oldUnit) return [];
    const earlier = usedBy(comparison.old, oldUnit);
    return usedBy(comparison.next, unit).flatMap((next, at) => {
      const used = next ?? earlier[at];
      const isInPlace = next && comparison.keepsAddress(next) && comparison.partnerOf(next) === earlier[at];
      if (!used || isInPlace || isComponentInit(used)) return [];
      const user = unit.fixed === "c++" ? `the C++ of ${placeOf(unit).file}` : "generated code";
      const message = `'${titleOf(used)}' would have a new address, but ${user} uses it and cannot be patched`;
      return refusal(unit.fixed === "c++" ? "live-c++" : "live-definition-changed", message, placeOf(used));
    });
  });
}

/** What an `asm` statement defines has no entry in the table, so nothing would lead to a new version of it. */
export function refuseChangedAssembly(comparison: Comparison): Finding[] {
  const assembledIn = (program: Program, { pieces }: Unit): Piece[] => {
    const targets = pieces.flatMap((piece) => program.linksOf(piece)).map(({ target }) => target);
    const used = new Set(targets.map((target) => target.kind === "piece" && target.piece));
    return pieces.filter((piece) => {
      if (!isLiteral(piece) || piece.size === 0 || piece.kind === "unwind" || piece.kind === "startup")
        return false;
      return !canBeCopied(piece) || (!used.has(piece) && !COMPILERS_OWN.test(piece.name));
    });
  };
  return comparison.next.units.flatMap((unit) => {
    const oldUnit = comparison.partnerOfUnit(unit);
    if (unit.fixed || oldUnit?.id === unit.id) return [];
    const earlier = oldUnit ? assembledIn(comparison.old, oldUnit) : [];
    const changed = assembledIn(comparison.next, unit).find((piece) => {
      return !earlier.some((old) => {
        return compareContent(comparison, old, piece)?.addresses.every((each) =>
          comparison.keepsAddress(each),
        );
      });
    });
    if (!changed) return [];
    const message = `what its assembly puts in the section '${changed.name}' changes, and only C can be patched`;
    return refusal("live-assembly", message, placeOf(unit));
  });
}

export function refuseNewThreadLocals(comparison: Comparison): Finding[] {
  return comparison.next.definitions
    .filter((next) => next.kind === "thread-local" && comparison.fateOf(next) === "added")
    .map((next) => {
      const message = `the thread-local variable '${titleOf(next)}' is new, and running threads have no room for it`;
      return refusal(
        "live-thread-local",
        message,
        placeOf(next),
        "use a key of pthread_key_create() instead",
      );
    });
}

/** Statics of one name in one function go by their order, which says nothing once their number changes. */
export function refuseAmbiguousStatics(comparison: Comparison): Finding[] {
  const familiesOf = ({ definitions }: Unit): Map<string, [Definition, ...Definition[]]> => {
    const variables = definitions.filter(isVariable);
    return groupedBy(variables, ({ key }) => key.replace(/#\d+$/, ""));
  };
  return comparison.next.units.flatMap((unit) => {
    const oldUnit = comparison.partnerOfUnit(unit);
    if (!oldUnit || oldUnit.id === unit.id) return [];
    const oldFamilies = familiesOf(oldUnit);
    return [...familiesOf(unit)].flatMap(([key, family]) => {
      const count = oldFamilies.get(key)?.length ?? family.length;
      if (count === family.length) return [];
      const message = `the statics called '${titleOf(family[0])}' were ${count} and are ${family.length}, so it is not clear which is which`;
      return refusal("live-ambiguous", message, placeOf(family[0]), "give a new one a name of its own");
    });
  });
}

/** Code may reach one definition from another of its section, with nothing to show for it. */
export function refusePartedSections(comparison: Comparison): Finding[] {
  const isIntact = (piece: Piece, isOld: boolean): boolean => {
    if (piece.definitions.length < 2) return true;
    const fates = piece.definitions.map((definition) => {
      const partner = comparison.partnerOf(definition);
      const next = isOld ? partner : definition;
      if (!next || !partner || !comparison.keepsAddress(next)) return "gone or new";
      return `${partner.unit.index} ${partner.section} ${partner.offset - definition.offset}`;
    });
    return new Set(fates).size === 1;
  };
  const parted = [
    ...comparison.old.units.flatMap(({ pieces }) => pieces.filter((piece) => !isIntact(piece, true))),
    ...comparison.next.units.flatMap(({ pieces }) => pieces.filter((piece) => !isIntact(piece, false))),
  ];
  return parted.flatMap(({ unit, definitions }) => {
    if (unit.fixed) return [];
    const names = definitions.map((definition) => `'${titleOf(definition)}'`).join(", ");
    const message = `${names} are aliases or share a section, and do not all keep their places`;
    return refusal("live-shared-section", message, placeOf(unit));
  });
}
