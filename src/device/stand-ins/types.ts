import type { Api, Field } from "../../model/api/types.ts";
import type { Values } from "../ipc/scalars.ts";

/** A parameter, an output or a result. */
export type Slot = Pick<Field, "name" | "type" | "bound">;

// What a script sees. `typings.ts` writes the same for users, with the names and types of one .api file.

/** Values by name, as a script or a user gave them: not yet checked. */
export type Given = Record<string, unknown>;

/** One connection of an app. */
export interface Caller {
  /** Tells it from the other connections to this stand-in. */
  readonly id: number;
  readonly app: string;
  /** The name of the app's client interface. */
  readonly client: string;
  readonly pid: number;
  /** Hangs up, as a server that has died does. */
  disconnect(): void;
  onClose(cleanUp: () => void): void;
}

export interface CallRecord {
  readonly time: string;
  readonly standIn: string;
  readonly app: string;
  readonly function: string;
  readonly arguments: Values;
  /** The result and the outputs. Absent until the call has been answered. */
  answer?: Values;
}

/** What `mk device stand-in` does, and what a script can do to any stand-in. */
export interface Controls {
  /** Calls the event's handlers, or those that were added with the arguments in `where`. Gives their number. */
  fire(event: string, values?: Given, where?: Given): Promise<number>;
  /** Sets the answer to a function, for good or for some calls. Without an answer, takes it back. */
  answer(name: string, answer?: unknown, times?: number): Promise<void>;
  get(): Promise<Given>;
  set(changes: Given): Promise<void>;
  calls(): Promise<CallRecord[]>;
}

export interface Signature {
  readonly inputs: readonly string[];
  /** Its key in an answer. */
  readonly result?: string;
  readonly outputs: readonly string[];
  /** The parameters of the handler that it takes. */
  readonly handler: readonly string[];
}

export interface Handle extends Controls {
  readonly name: string;
  readonly functions: Readonly<Record<string, Signature>>;
  readonly events: Readonly<Record<string, readonly string[]>>;
  /** Shows an object to `get`, and lets `set` change it. `onSet` may throw, to refuse the changes. */
  keep<State extends object>(state: State, onSet?: (changes: Partial<State>) => void): State;
  newReference(): number;
  log(message: string): void;
  other(name: string): Controls;
}

/** Returns a result, an object of result and outputs, a promise of either, or nothing to leave the answer to others. */
export type ScriptFunction = (inputs: Given, caller: Caller) => unknown;

/** The default export of a script. It is called once for each stand-in that it serves. */
export type Script = (standIn: Handle) => Record<string, ScriptFunction> | undefined;

/** A script or a model at work for one stand-in, in this thread or in another. */
export interface Behaviour {
  /** The functions that it defines. */
  readonly names: ReadonlySet<string>;
  /** A handler among the inputs is a function, and so is a file, which gives its bytes. */
  call(name: string, inputs: Given, caller: Caller): Promise<Values | undefined>;
  get(): Promise<Given>;
  set(changes: Given): Promise<void>;
}

/** What a behaviour needs of the device. */
export interface Surroundings {
  readonly name: string;
  readonly api: Api;
  control(standIn: string, verb: keyof Controls, args: unknown[]): Promise<unknown>;
  newReference(): number;
  log(message: string): void;
  /** `name` is that of the function at fault. */
  report(mistake: Mistake, name?: string): void;
}

export interface Mistake {
  readonly message: string;
  readonly stack?: string;
}
