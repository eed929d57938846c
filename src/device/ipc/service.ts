import type { Api } from "../../model/api/types.ts";
import type { Value } from "./scalars.ts";

/** A function's result, or an array of the result and the OUT values. */
export type Reply = Value | readonly Value[];

/**
 * What an event's `Add…Handler` returns; the connection calls it for `Remove…Handler`. A service that has a
 * `Remove…Handler` of its own returns a reference instead.
 */
export type Undo = () => void;

/** One connection, as a service sees it. */
export interface Client {
  readonly app: string;
  readonly pid: number;
  /** Runs `cleanUp` when the connection closes. */
  onClose(cleanUp: () => void): void;
  /** Closes the connection of a client that has broken the rules. */
  expel(reason: string): void;
  /** What the client would get of this reply to the call that it waits on, given the room that it has. */
  fit(reply: readonly Value[]): Value[];
}

/**
 * A service's functions for one client, by their names in the .api file. Each takes its IN parameters in
 * order: a `file` as a readable stream, and a handler as a function to call. One that fails expels its client.
 */
export type Functions = Readonly<Record<string, (...inputs: never[]) => unknown>>;

export interface Server {
  connect(client: Client): Functions;
}

/** One that every device has. */
export interface Service extends Server {
  /** Its .api file, under `runtime/sdk/interfaces`. */
  readonly file: string;
}

/** A server, and the interface that it speaks. */
export interface Offer {
  readonly api: Api;
  readonly server: Server;
}

/** Objects that a client knows by number. The numbers are odd, as references must be. */
export class References<T> {
  private readonly held = new Map<number, T>();
  private last = -1;

  add(item: T): number {
    this.last += 2;
    this.held.set(this.last, item);
    return this.last;
  }

  get(reference: number): T | undefined {
    return this.held.get(reference);
  }

  take(reference: number): T | undefined {
    const item = this.held.get(reference);
    this.held.delete(reference);
    return item;
  }

  takeAll(): T[] {
    const items = [...this.held.values()];
    this.held.clear();
    return items;
  }
}
