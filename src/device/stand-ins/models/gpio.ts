import type { Caller, Handle } from "../types.ts";
import { type Callback, doing, gives, type Table, tell } from "./kit.ts";

const ADD_HANDLER = "AddChangeEventHandler";

/** How one client has set the pin up. */
interface End {
  mode: "input" | "output" | "high-z";
  polarity: string;
  edge: string;
  pull: string;
}

/** One wire, on which each client has a pin of its own: what a test drives, the app under test reads. */
export function gpio(standIn: Handle): Table {
  const ends: Record<string, End> = Object.create(null);
  const handlers = new Set<{ readonly end: End; readonly callback: Callback }>();
  /** What each output puts on the wire; the latest is last. */
  const driven = new Map<End, boolean>();
  let outside: boolean | undefined;
  let level = false;

  const state = standIn.keep({ level, clients: ends }, (changes) => {
    if (changes.clients) throw new Error("only the apps can change 'clients'");
    outside = state.level;
    moveTo(outside);
  });
  const isActive = (end: End): boolean => level !== end.polarity.includes("LOW");
  const endOf = ({ app, client }: Caller): End => {
    const name = `${app}.${client}`;
    ends[name] ??= { mode: "input", polarity: "ACTIVE_HIGH", edge: "EDGE_NONE", pull: "PULL_OFF" };
    return ends[name];
  };

  function moveTo(next: boolean): void {
    if (next === level) return;
    state.level = level = next;
    for (const { end, callback } of handlers) {
      const senses = (isActive(end) ? /RISING|BOTH/ : /FALLING|BOTH/).test(end.edge);
      if (senses && end.mode === "input") tell(standIn, ADD_HANDLER, callback, isActive(end));
    }
  }

  /** A wire that nothing drives or pulls rests inactive, as a button that nobody presses does. */
  function restingLevel(): boolean {
    const all = Object.values(ends);
    const pulled = all.find(({ pull }) => pull !== "PULL_OFF");
    return pulled ? pulled.pull === "PULL_UP" : all.some(({ polarity }) => polarity.includes("LOW"));
  }

  function configure(caller: Caller, changes: Partial<End>): void {
    const end = Object.assign(endOf(caller), changes);
    if (end.mode !== "output") driven.delete(end);
    moveTo([...driven.values()].at(-1) ?? outside ?? restingLevel());
  }

  function drive(caller: Caller, active: boolean, polarity = endOf(caller).polarity): void {
    const end = endOf(caller);
    driven.delete(end);
    driven.set(end, active !== String(polarity).includes("LOW"));
    configure(caller, { mode: "output", polarity: String(polarity) });
  }

  const setOutput = doing(([polarity, value]: [string, boolean], caller) =>
    drive(caller, Boolean(value), polarity),
  );
  const change = (changes: Partial<End>): Table[string] => doing((_, caller) => configure(caller, changes));
  return {
    SetInput: doing(([polarity]: [unknown], caller) =>
      configure(caller, { mode: "input", polarity: `${polarity}` }),
    ),
    SetPushPullOutput: setOutput,
    SetOpenDrainOutput: setOutput,
    SetTriStateOutput: doing(([polarity]: [unknown], caller) =>
      configure(caller, { mode: "high-z", polarity: `${polarity}` }),
    ),
    SetHighZ: change({ mode: "high-z" }),
    EnablePullUp: change({ pull: "PULL_UP" }),
    EnablePullDown: change({ pull: "PULL_DOWN" }),
    DisableResistors: change({ pull: "PULL_OFF" }),
    Activate: doing((_, caller) => drive(caller, true)),
    Deactivate: doing((_, caller) => drive(caller, false)),
    SetEdgeSense: doing(([edge]: [unknown], caller) => (endOf(caller).edge = `${edge}`)),
    DisableEdgeSense: doing((_, caller) => (endOf(caller).edge = "EDGE_NONE")),
    [ADD_HANDLER]: doing((inputs: unknown[], caller) => {
      const handler = {
        end: endOf(caller),
        callback: inputs.find((input) => typeof input === "function") as Callback,
      };
      handler.end.edge = typeof inputs[0] === "string" ? inputs[0] : "EDGE_BOTH";
      handlers.add(handler);
      caller.onClose(() => handlers.delete(handler));
    }),
    Read: (_, caller) => gives(isActive(endOf(caller))),
    IsActive: (_, caller) => gives(isActive(endOf(caller))),
    IsInput: (_, caller) => gives(endOf(caller).mode === "input"),
    IsOutput: (_, caller) => gives(endOf(caller).mode !== "input"),
    GetEdgeSense: (_, caller) => gives(endOf(caller).edge),
    GetPolarity: (_, caller) => gives(endOf(caller).polarity),
    GetPullUpDown: (_, caller) => gives(endOf(caller).pull),
  };
}
