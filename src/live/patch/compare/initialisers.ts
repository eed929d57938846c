import type { Copy } from "../../types/conversion.ts";
import type { Definition, Piece } from "../program.ts";
import { compareContent } from "./content.ts";
import type { Pairing } from "./pairing.ts";

/** Whether the builds start a moved variable differently in a part that is carried over. Bit-fields do not count. */
export function changesCarriedInitialiser(
  pairing: Pairing,
  old: Definition,
  next: Definition,
  copies: readonly Copy[],
): boolean {
  if (old.piece.bytes.length === 0 && next.piece.bytes.length === 0) return false;
  const ofWholeBytes = copies.filter(({ from, to, size }) =>
    [from, to, size].every((bits) => bits % 8 === 0),
  );
  return ofWholeBytes.some(({ from, to, size, count, fromStride, toStride }) => {
    for (let at = 0; at < count; at++) {
      const before = partOf(old, (from + at * fromStride) / 8, size / 8);
      const after = partOf(next, (to + at * toStride) / 8, size / 8);
      if (!compareContent(pairing, before, after)) return true;
    }
    return false;
  });
}

function partOf({ piece, offset }: Definition, from: number, size: number): Piece {
  const start = offset + from;
  const bytes = piece.bytes.length === 0 ? Buffer.alloc(size) : piece.bytes.subarray(start, start + size);
  const relocations = piece.relocations
    .filter((each) => each.offset >= start && each.offset < start + size)
    .map((each) => ({ ...each, offset: each.offset - start }));
  return { ...piece, size, bytes, relocations };
}
