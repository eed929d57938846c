import type { Handle } from "../types.ts";
import { ok, type Reply, requireWithin, type Table } from "./kit.ts";

/** Half of the 1.8 V that a module's inputs take, in millivolts. */
const MID_RANGE = 900;

/** Every channel exists, and appears in the state once it has been read or set. */
export function adc(standIn: Handle): Table {
  const state = standIn.keep({ channels: {} as Record<string, number> }, ({ channels = {} }) => {
    for (const [name, value] of Object.entries(channels)) requireWithin(name, value, -(2 ** 31), 2 ** 31 - 1);
  });
  return {
    ReadValue: ([name]: [string]): Reply => {
      state.channels = { [name]: MID_RANGE, ...state.channels };
      return ok(Math.round(state.channels[name] ?? MID_RANGE));
    },
  };
}
