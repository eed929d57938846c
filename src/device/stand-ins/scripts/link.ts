import { explain } from "../../basics/problems.ts";
import { isRecord } from "../values.ts";

/** Functions are looked for among the arguments of a call, and among the members of those. */
const DEPTH = 2;
const FUNCTION_KEY = "\0function";

type Callable = (...args: unknown[]) => unknown;

type Message =
  | { readonly kind: "call"; readonly id: number; readonly target: number; readonly args: unknown }
  | { readonly kind: "result"; readonly id: number; readonly value: unknown }
  | { readonly kind: "failure"; readonly id: number; readonly message: string }
  | { readonly kind: "release"; readonly target: number };

interface Port {
  postMessage(message: Message): void;
  on(event: "message", listener: (message: Message) => void): unknown;
}

/** Lets two threads call each other. A function that is sent arrives as one that returns a promise. */
export class Link {
  private readonly lent = new Map<number, Callable>();
  private readonly waiting = new Map<number, { resolve(value: unknown): void; reject(cause: Error): void }>();
  private readonly borrowed = new FinalizationRegistry<number>((target) => {
    this.port.postMessage({ kind: "release", target });
  });
  private count = 0;
  private isClosed = false;

  /** `entry` is the one function that the other side knows from the start. */
  constructor(
    private readonly port: Port,
    entry: (...args: never[]) => unknown,
  ) {
    this.lent.set(0, entry as Callable);
    port.on("message", (message) => this.receive(message));
  }

  callEntry(...args: unknown[]): Promise<unknown> {
    return this.call(0, args);
  }

  /** Calls that are under way fail, and later ones give nothing. */
  close(): void {
    this.isClosed = true;
    for (const { reject } of this.waiting.values()) reject(new Error("the script has stopped"));
    this.waiting.clear();
  }

  private call(target: number, args: unknown[]): Promise<unknown> {
    if (this.isClosed) return Promise.resolve();
    const id = ++this.count;
    const outcome = new Promise((resolve, reject) => {
      this.port.postMessage({ kind: "call", id, target, args: this.pack(args, DEPTH) });
      this.waiting.set(id, { resolve, reject });
    });
    // A caller that does not wait must not be brought down by the other thread.
    outcome.catch(() => {});
    return outcome;
  }

  private receive(message: Message): void {
    if (message.kind === "release") this.lent.delete(message.target);
    else if (message.kind === "call") void this.answer(message);
    else {
      const caller = this.waiting.get(message.id);
      this.waiting.delete(message.id);
      if (message.kind === "result") caller?.resolve(this.unpack(message.value, DEPTH));
      else caller?.reject(new Error(message.message));
    }
  }

  private async answer({ id, target, args }: Message & { kind: "call" }): Promise<void> {
    try {
      const value = await this.lent.get(target)?.(...(this.unpack(args, DEPTH) as unknown[]));
      this.port.postMessage({ kind: "result", id, value: this.pack(value, DEPTH) });
    } catch (cause) {
      this.port.postMessage({ kind: "failure", id, message: explain(cause) });
    }
  }

  private pack(value: unknown, depth: number): unknown {
    if (typeof value !== "function")
      return mapMembers(value, depth, (member) => this.pack(member, depth - 1));
    this.lent.set(++this.count, value as Callable);
    return { [FUNCTION_KEY]: this.count };
  }

  private unpack(value: unknown, depth: number): unknown {
    if (value instanceof Uint8Array) return Buffer.from(value);
    const target = isRecord(value) ? value[FUNCTION_KEY] : undefined;
    if (typeof target !== "number")
      return mapMembers(value, depth, (member) => this.unpack(member, depth - 1));
    const proxy = (...args: unknown[]): Promise<unknown> => this.call(target, args);
    this.borrowed.register(proxy, target);
    return proxy;
  }
}

function mapMembers(value: unknown, depth: number, change: (member: unknown) => unknown): unknown {
  if (depth === 0) return value;
  if (Array.isArray(value)) return value.map(change);
  if (!isRecord(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, change(member)]));
}
