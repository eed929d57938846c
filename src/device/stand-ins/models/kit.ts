import { fail } from "../../../text/diagnostic.ts";
import { explain } from "../../basics/problems.ts";
import { printValue } from "../print.ts";
import type { Caller, Given, Handle, ScriptFunction } from "../types.ts";

// A model is a script that ships with mktools. It knows functions by name and their parameters by position, so it
// suits any release's .api file, and a user's own that has some of the functions.

export interface Reply {
  readonly result?: unknown;
  readonly outputs?: readonly unknown[];
}

export type Callback = (values: Given) => void;
export type Table = Record<string, (inputs: never, caller: Caller) => Reply | undefined>;

export function ok(...outputs: unknown[]): Reply {
  return { result: "LE_OK", outputs };
}

export function gives(result: unknown, ...outputs: unknown[]): Reply {
  return { result, outputs };
}

/** For the functions that only change something. */
export function doing<Inputs>(
  act: (inputs: Inputs, caller: Caller) => unknown,
): (inputs: Inputs, caller: Caller) => undefined {
  return (inputs, caller): undefined => void act(inputs, caller);
}

/** Those of the table that the interface has. */
export function byPosition({ functions }: Handle, table: Table): Record<string, ScriptFunction> {
  const entries = Object.entries(table).flatMap(([name, run]): [string, ScriptFunction][] => {
    const signature = functions[name];
    if (!signature) return [];
    const serve: ScriptFunction = (inputs, caller) => {
      const reply = run(signature.inputs.map((input) => inputs[input]) as never, caller);
      const result = signature.result ? { [signature.result]: reply?.result } : {};
      return reply && { ...result, ...zipped(signature.outputs, reply.outputs ?? []) };
    };
    return [[name, serve]];
  });
  return Object.fromEntries(entries);
}

/** Nothing happens if the interface lacks the event. */
export function emit(standIn: Handle, event: string, ...values: unknown[]): void {
  const names = standIn.events[event];
  if (names) standIn.fire(event, zipped(names, values)).catch((cause) => standIn.log(explain(cause)));
}

/** Calls the one handler that a client gave to the function `name`. */
export function tell(standIn: Handle, name: string, callback: Callback, ...values: unknown[]): void {
  try {
    callback(zipped(standIn.functions[name]?.handler ?? [], values));
  } catch (cause) {
    standIn.log(explain(cause));
  }
}

/** Does not keep the device from stopping. */
export function after(milliseconds: number, act: () => void): NodeJS.Timeout {
  return setTimeout(act, milliseconds).unref();
}

export function requireAmong(name: string, value: unknown, choices: readonly unknown[]): void {
  if (!choices.includes(value))
    fail("bad-value", `'${name}' must be one of ${choices.join(", ")}, not ${printValue(value)}`);
}

export function requireWithin(name: string, value: unknown, least: number, most: number): void {
  if (typeof value === "number" && value >= least && value <= most) return;
  fail("bad-value", `'${name}' must be a number from ${least} to ${most}, not ${printValue(value)}`);
}

export function dateOf(time: Date): number[] {
  return [time.getUTCFullYear(), time.getUTCMonth() + 1, time.getUTCDate()];
}

export function timeOf(time: Date): number[] {
  return [time.getUTCHours(), time.getUTCMinutes(), time.getUTCSeconds(), time.getUTCMilliseconds()];
}

/** Requests for a connection. Each lasts until it is released, or until its client goes. */
export class Claims {
  private readonly held = new Set<number>();

  constructor(
    private readonly standIn: Handle,
    private readonly onRelease: () => void,
  ) {}

  get isAny(): boolean {
    return this.held.size > 0;
  }

  add(caller: Caller): number {
    const reference = this.standIn.newReference();
    this.held.add(reference);
    caller.onClose(() => this.release(reference));
    return reference;
  }

  release(reference: number): void {
    if (this.held.delete(reference)) this.onRelease();
  }
}

function zipped(names: readonly string[], values: readonly unknown[]): Given {
  return Object.fromEntries(names.map((name, index) => [name, values[index]]));
}
