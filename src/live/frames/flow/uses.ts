// Questions about when registers and parts of the frame are read and written.
import { type Flow, type Node, reachable } from "./flow.ts";
import { type Access, CALLEE_WRITTEN, covers, type Extent, overlap, type Slot } from "./machine.ts";

/** These start a string afresh at their first argument, and only read the others. */
const WRITES_STRING = /^(v?sn?printf|strn?cpy|strftime|le_utf8_Copy)$/;
const ONLY_READS =
  /^(f?printf|dprintf|f?puts|fwrite|write|send|strn?len|strn?cmp|memcmp|atoi|syslog|_le_log_Send)$/;

/** The nodes at which a search forwards from `from` first meets one that `matters`. */
function firstAfter(from: Node, matters: (node: Node) => boolean): Node[] {
  return [...reachable(from, "next", matters)].filter(matters);
}

export function isRegisterLive(from: Node, register: string): boolean {
  const uses = firstAfter(from, ({ effects }) => effects.reads.has(register) || effects.writes.has(register));
  return uses.some(({ effects }) => effects.reads.has(register));
}

/** To hand a callee the address of what a callee wrote is to have it written again, as with a struct that is returned. */
export function isSlotLive(from: Node, slot: Slot): boolean {
  const isRefilled = slot.value === CALLEE_WRITTEN;
  const reads = (access: Access): boolean =>
    overlap(access, slot) &&
    (access.kind === "read" || access.kind === "scan" || (access.kind === "escape" && !isRefilled));
  const ends = (access: Access): boolean =>
    access.kind === "write" ? covers(access, slot) : access.kind === "escape" && overlap(access, slot);
  const uses = firstAfter(from, ({ effects }) => effects.accesses.some((it) => reads(it) || ends(it)));
  return uses.some(({ effects }) => effects.accesses.some(reads));
}

/** The pieces of a local, such that each write covers a piece whole or not at all. */
export function piecesOf(flow: Flow, local: Extent, furtherCuts: readonly Extent[] = []): Extent[] {
  const writes = flow.flatMap(({ effects }) =>
    effects.accesses.filter((it) => it.kind === "write" && overlap(it, local)),
  );
  const edges = [local, ...writes, ...furtherCuts].flatMap(({ offset, size }) => [offset, offset + size]);
  const cuts = [...new Set(edges)].filter((it) => it >= local.offset && it <= local.offset + local.size);
  cuts.sort((left, right) => left - right);
  return cuts.slice(0, -1).map((offset, index) => ({ offset, size: (cuts[index + 1] ?? offset) - offset }));
}

export function writeOf(node: Node, piece: Extent): Access | undefined {
  return node.effects.accesses.findLast((it) => it.kind === "write" && overlap(it, piece));
}

function reaches({ effects }: Node, local: Extent, kind: Access["kind"]): boolean {
  return effects.accesses.some((it) => it.kind === kind && overlap(it, local));
}

function startsString({ effects: { call } }: Node, local: Extent): boolean {
  const [first] = call?.operands ?? [];
  return WRITES_STRING.test(call?.callee ?? "") && first?.kind === "frame" && first.offset === local.offset;
}

export function mayRead(node: Node, local: Extent, piece: Extent): boolean {
  if (startsString(node, local)) return false;
  return reaches(node, piece, "read") || reaches(node, local, "scan") || reaches(node, local, "escape");
}

/** Whether it may write to the local through an address. */
export function mayUpdate(node: Node, local: Extent): boolean {
  const { callee = "", operands = [] } = node.effects.call ?? {};
  const [first] = operands;
  const writesElsewhere =
    WRITES_STRING.test(callee) && first?.kind === "frame" && !covers(local, { ...first, size: 1 });
  return (
    reaches(node, local, "update") ||
    (reaches(node, local, "escape") && !ONLY_READS.test(callee) && !writesElsewhere)
  );
}

/** The first nodes after `from` that may read the piece as it is there. */
export function readersAfter(from: Node, local: Extent, piece: Extent): Node[] {
  const matters = (node: Node): boolean =>
    mayRead(node, local, piece) || startsString(node, local) || writeOf(node, piece) !== undefined;
  return firstAfter(from, matters).filter((node) => mayRead(node, local, piece));
}

export function isLocalLive(flow: Flow, from: Node, local: Extent): boolean {
  return piecesOf(flow, local).some((piece) => readersAfter(from, local, piece).length > 0);
}
