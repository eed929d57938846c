import { type Definition, isLiteral, type Link, type Piece } from "../program.ts";
import type { Pairing } from "./pairing.ts";

/** Two pieces are equal in themselves. They stay so unless something that they refer to changes. */
export interface Reliance {
  /** Of the new program. These must keep their addresses. */
  readonly addresses: Definition[];
  /** Functions that it points into, as a table of labels does. These must keep their code. */
  readonly bodies: Definition[];
}

/** Nothing if they differ. Literals are compared by content, and all else by identity. */
export function compareContent(pairing: Pairing, old: Piece, next: Piece): Reliance | undefined {
  const reliance: Reliance = { addresses: [], bodies: [] };
  const compared = new Map<Piece, Piece>();

  const areSamePieces = (left: Piece, right: Piece): boolean => {
    if (compared.get(right) === left) return true;
    compared.set(right, left);
    const [leftLinks, rightLinks] = [pairing.old.linksOf(left), pairing.next.linksOf(right)];
    return (
      left.size === right.size &&
      left.bytes.equals(right.bytes) &&
      leftLinks.length === rightLinks.length &&
      leftLinks.every((link, at) => areSameLinks(link, rightLinks[at]))
    );
  };

  const areSameLinks = (left: Link, right: Link | undefined): boolean => {
    if (left.offset !== right?.offset || left.type !== right.type || left.addend !== right.addend)
      return false;
    const [from, to] = [left.target, right.target];
    if (from.kind === "import") return to.kind === "import" && from.name === to.name;
    if (from.kind === "definition") {
      if (to.kind !== "definition") return false;
      reliance.addresses.push(to.definition);
      return pairing.partnerOf(to.definition) === from.definition;
    }
    if (to.kind !== "piece") return false;
    if (isLiteral(from.piece) && isLiteral(to.piece)) return areSamePieces(from.piece, to.piece);
    reliance.bodies.push(...to.piece.definitions);
    return to.piece.definitions.some((each) => pairing.partnerOf(each)?.piece === from.piece);
  };

  return areSamePieces(old, next) ? reliance : undefined;
}
