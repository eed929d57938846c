// What a local holds when a frame resumes in a version in which the local is new. Its initialiser never ran in that
// frame, so it has to be one that can be worked out now.
import { firstWayTo, type Node, reachable } from "../flow/flow.ts";
import { type Access, type Extent, overlap } from "../flow/machine.ts";
import { mayRead, mayUpdate, piecesOf, readersAfter, writeOf } from "../flow/uses.ts";
import { partsOf, type Value } from "../flow/values.ts";
import type { FrameFunction, FrameLocal } from "../function.ts";

export interface History {
  /** The assignments that may be the last before the call, other than those such as `n += 1`. */
  readonly assignments: readonly Node[];
  /** All that may change it between those and the call. */
  readonly updates: readonly Node[];
  readonly mayBeUnassigned: boolean;
}

export function historyOf(
  { flow, locals }: FrameFunction,
  call: Node,
  local: FrameLocal,
  piece: Extent,
): History {
  const assigns = (node: Node): boolean => {
    const value = writeOf(node, piece)?.value;
    return (
      value !== undefined &&
      ![...partsOf(value)].some((part) => part.kind === "local" && overlap(part, piece))
    );
  };
  const earlier = [...reachable(call, "previous", assigns)].sort((left, right) => left.at - right.at);
  // `int* p = array` changes nothing, but each use of `p` may.
  const aliases = new Map(
    earlier.flatMap((node) => aliasMadeBy(node, local, locals).map((alias) => [node, alias])),
  );
  const usesAlias = (node: Node): boolean =>
    [...aliases.values()].some((alias) => mayRead(node, alias, alias));
  const updates = (node: Node): boolean => (mayUpdate(node, local) && !aliases.has(node)) || usesAlias(node);
  const changes = (node: Node): boolean =>
    writeOf(node, piece) !== undefined || (!local.isConstant && updates(node));
  return {
    assignments: earlier.filter(assigns),
    updates: earlier.filter((node) => !assigns(node) && changes(node)),
    mayBeUnassigned: earlier[0] === flow[0],
  };
}

/** The named pointer in which the node puts the local's address. */
function aliasMadeBy(
  { effects: { accesses, call } }: Node,
  local: FrameLocal,
  locals: readonly FrameLocal[],
): FrameLocal[] {
  if (call || !accesses.some((it) => it.kind === "escape" && overlap(it, local))) return [];
  const writes = accesses.filter(({ kind }) => kind === "write");
  return writes.length === 1
    ? locals.filter((it) => !it.isAddressed && writes.some((write) => overlap(write, it)))
    : [];
}

/**
 * The write whose value the piece is to have, "unset" if it may be left without one, or undefined if neither will do.
 * What the loop around the call does to it is passed over: the local starts as if that loop had just begun.
 */
export function initialWrite(
  owner: FrameFunction,
  call: Node,
  local: FrameLocal,
  piece: Extent,
): Access | "unset" | undefined {
  const { assignments, updates, mayBeUnassigned } = historyOf(owner, call, local, piece);
  const initialiser = mayBeUnassigned ? undefined : assignments[0];
  const others = [...assignments, ...updates].filter((node) => node !== initialiser);
  const later = reachable(call, "next", (node) => node === initialiser);
  if (!others.every((node) => later.has(node))) return undefined;
  if (initialiser) return writeOf(initialiser, piece);

  // In `fill(buffer); call(); use(buffer);` the first use would miss what is put there on the way to the call.
  const onTheWay = firstWayTo(owner.flow, call);
  if (!others.some((node) => onTheWay.has(node))) return "unset";
  return readersAfter(call, local, piece).every((node) => onTheWay.has(node)) ? "unset" : undefined;
}

/** What a local is given on the way to the call, by code that does not run again after it. */
export function passedInitialisers(owner: FrameFunction, call: Node, local: FrameLocal): Value[] {
  const later = reachable(call, "next");
  const passed = [...reachable(call, "previous")].filter((node) => !later.has(node));
  passed.sort((left, right) => left.at - right.at);
  return piecesOf(owner.flow, local).flatMap((piece) =>
    passed.flatMap((node) => writeOf(node, piece)?.value ?? []),
  );
}

/** Whether bytes of a local are at the call what they were when statement `at` read them. */
export function isUnchangedSince(at: number, call: Node, local: FrameLocal, piece: Extent): boolean {
  if (local.isAddressed && !local.isConstant) return false;
  const between = [...reachable(call, "previous", (node) => node.at === at)];
  return between.every((node) => writeOf(node, piece) === undefined && !mayUpdate(node, local));
}
