// Follows every path through a function, to learn what each statement does and what is held at each call.
import type { Statement } from "../listing.ts";
import {
  copyOf,
  type Effects,
  type InstructionSet,
  Machine,
  type State,
  type Surroundings,
  Unreadable,
} from "./machine.ts";
import { entry, merge, type Value } from "./values.ts";

/** A statement that can be reached. */
export interface Node {
  readonly at: number;
  readonly statement: Statement;
  readonly next: Node[];
  readonly previous: Node[];
  readonly returns: boolean;
  effects: Effects;
  /** For a call: how things stand when it returns. */
  after?: State;
}

/** In the order of the code. The first is the entry. */
export type Flow = readonly Node[];

const NEVER_RETURNS =
  /^(_?exit|_Exit|abort|__assert_fail|__stack_chk_fail|pthread_exit|le_thread_Exit|le_event_RunLoop|(_|sig)?longjmp)$/;
const RETURNS_TWICE = /^(_*(sig)?setjmp|vfork|getcontext|swapcontext)$/;
const CALLEE = /^\*?([\w.$]+)/;

/** `named` are the places of its locals. Throws `Unreadable`. */
export function followFunction(
  statements: readonly Statement[],
  instructions: InstructionSet,
  named: Surroundings["named"],
  isThumb: boolean,
): Flow {
  const labels = new Map(statements.flatMap(({ labels }, at) => labels.map((label) => [label, at] as const)));
  const surroundings = { instructions, statements, labels, named, isThumb };
  const flow = graphOf(surroundings);
  settle(flow, surroundings);
  return flow;
}

function graphOf({ instructions, statements, labels }: Surroundings): Flow {
  const nodes = new Map<number, Node>();
  const targets = new Map<Node, number[]>();
  const waiting = [0];
  for (let at = waiting.pop(); at !== undefined; at = waiting.pop()) {
    const statement = statements[at];
    if (!statement || nodes.has(at)) continue;
    if (statement.mnemonic === "#APP") throw new Unreadable("has inline assembly");
    const callee = /^(callq?|blx?)$/.test(statement.mnemonic)
      ? CALLEE.exec(statement.operands[0] ?? "")?.[1]
      : undefined;
    if (RETURNS_TWICE.test(callee ?? "")) throw new Unreadable("uses setjmp, or a macro that is made of it");

    const successors = instructions.successorsOf(statement);
    // A table also names itself, as the place from which its distances count.
    const jumps = (successors.labels ?? []).flatMap((label) => labels.get(label) ?? []);
    if (successors.labels && jumps.length === 0) throw new Unreadable("jumps out of itself");
    if (successors.fallsThrough && !NEVER_RETURNS.test(callee ?? "")) jumps.push(at + 1);
    if (successors.entersJumps)
      for (let jump = at + 1; statements[jump]?.mnemonic === "b"; jump++) jumps.push(jump);

    const effects = { reads: new Set<string>(), writes: new Set<string>(), accesses: [] };
    const node = { at, statement, next: [], previous: [], returns: successors.returns ?? false, effects };
    nodes.set(at, node);
    targets.set(node, jumps);
    waiting.push(...jumps);
  }
  for (const [node, jumps] of targets) {
    for (const next of [...new Set(jumps)].flatMap((at) => nodes.get(at) ?? [])) {
      node.next.push(next);
      next.previous.push(node);
    }
  }
  return [...nodes.values()].sort((left, right) => left.at - right.at);
}

function settle(flow: Flow, surroundings: Surroundings): void {
  const [first] = flow;
  if (!first) throw new Unreadable("has no code");
  const start = new Machine(surroundings, { registers: new Map(), slots: new Map(), unread: new Set() });
  surroundings.instructions.enter(start);
  const states = new Map<Node, State>([[first, start.state]]);
  const waiting = new Set([first]);

  const runBlock = (head: Node, state: State): void => {
    const machine = new Machine(surroundings, copyOf(state));
    let node = head;
    for (;;) {
      node.effects = machine.run(node.at, node.statement);
      if (node.effects.call) node.after = copyOf(machine.state);
      const [only] = node.next;
      if (!only || node.next.length > 1 || only.previous.length > 1) break;
      node = only;
    }
    for (const next of node.next) {
      const known = next.previous.length > 1 ? states.get(next) : undefined;
      if (!known) states.set(next, copyOf(machine.state));
      if (!known || join(known, machine.state, next.at)) waiting.add(next);
    }
  };

  while (waiting.size > 0) {
    const head = [...waiting].reduce((left, right) => (right.at < left.at ? right : left));
    waiting.delete(head);
    runBlock(head, states.get(head) ?? start.state);
  }
  // By now each merge knows all its inputs, which the effects depend on.
  for (const [head, state] of [...states]) runBlock(head, state);
}

/** Returns whether `known` changed. */
function join(known: State, arriving: State, at: number): boolean {
  let hasChanged = false;
  const joined = (cell: string | number, old: Value, next: Value): Value => {
    if (old.key === next.key) return old;
    const id = `${at} ${cell}`;
    const merged = old.kind === "merge" && old.id === id ? old : merge(id);
    if (merged !== old) merged.inputs.set(old.key, old);
    merged.inputs.set(next.key, next);
    hasChanged ||= merged !== old;
    return merged;
  };
  for (const name of new Set([...known.registers.keys(), ...arriving.registers.keys()])) {
    const [old, next] = [known.registers.get(name), arriving.registers.get(name)];
    known.registers.set(name, joined(name, old ?? entry(name), next ?? entry(name)));
  }
  for (const [offset, slot] of known.slots) {
    const next = arriving.slots.get(offset);
    if (next?.size === slot.size)
      known.slots.set(offset, { ...slot, value: joined(offset, slot.value, next.value) });
    else hasChanged = known.slots.delete(offset);
  }
  const unreadCount = known.unread.size;
  for (const name of arriving.unread) known.unread.add(name);
  return hasChanged || known.unread.size > unreadCount;
}

/** The nodes that can be reached from `from` in one step or more. It goes no further than one that `stops`. */
export function reachable(
  from: Node,
  direction: "next" | "previous",
  stops?: (node: Node) => boolean,
): Set<Node> {
  const found = new Set(from[direction]);
  for (const node of found) {
    if (!stops?.(node)) for (const further of node[direction]) found.add(further);
  }
  return found;
}

/** The nodes that can run before `goal` without going round a loop that it is in. */
export function firstWayTo(flow: Flow, goal: Node): Set<Node> {
  const closesLoopAround = (from: Node, head: Node): boolean => {
    const isHead = (node: Node): boolean => node === head;
    if (head.previous.length < 2 || (from !== goal && !reachable(goal, "next", isHead).has(from)))
      return false;
    return !reachable(flow[0] ?? goal, "next", isHead).has(from);
  };
  const found = new Set([goal]);
  for (const node of found) {
    for (const earlier of node.previous) if (!closesLoopAround(earlier, node)) found.add(earlier);
  }
  return found;
}
