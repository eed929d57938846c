import type { Readable } from "node:stream";
import { isDeepStrictEqual } from "node:util";
import type { Api, ApiFunction } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { inputsOf } from "../ipc/marshal.ts";
import type { Value, Values } from "../ipc/scalars.ts";
import type { Client, Functions, Offer } from "../ipc/service.ts";
import { Automatic, hasFailed } from "./automatic.ts";
import { contentOf } from "./files.ts";
import type { Journal } from "./journal.ts";
import type { Behaviour, Caller, CallRecord, Controls, Given } from "./types.ts";
import { answerSlots, checkAnswer, checkValues, failUnknown, handlerSlots, named } from "./values.ts";

/** A function of the client's, which it gave with a call. */
interface Handler {
  readonly declared: ApiFunction;
  readonly caller: Caller;
  readonly inputs: Values;
  /** Until it is removed, or has been called if it is no event's. */
  isWanted: boolean;
  send(...values: Value[]): void;
}

/** Takes the place of one server. The first to answer a call is: the user, the script, the model, `Automatic`. */
export class StandIn implements Controls {
  script: Behaviour | undefined;
  model: Behaviour | undefined;
  private readonly automatic: Automatic;
  private readonly answers = new Map<string, { readonly values: Values; times: number }>();
  /** Those of events, by reference. */
  private readonly handlers = new Map<Value, Handler>();
  private callerCount = 0;

  constructor(
    readonly name: string,
    readonly api: Api,
    private readonly journal: Journal,
    newReference: () => number,
  ) {
    this.automatic = new Automatic(newReference);
  }

  /** `name` is that of an app's client interface. */
  offerTo(name: string): Offer {
    return { api: this.api, server: { connect: (client): Functions => this.connect(client, name) } };
  }

  private connect(client: Client, name: string): Functions {
    const caller: Caller = {
      id: ++this.callerCount,
      app: client.app,
      client: name,
      pid: client.pid,
      disconnect: () => client.expel("its stand-in was told to"),
      onClose: (cleanUp) => client.onClose(cleanUp),
    };
    client.onClose(() => {
      for (const [reference, handler] of this.handlers) if (handler.caller === caller) this.remove(reference);
    });
    return Object.fromEntries(
      this.api.functions.map((declared) => [
        declared.name,
        (...inputs: unknown[]): unknown => this.serve(declared, inputs, caller, client),
      ]),
    );
  }

  async fire(event: string, values: Given = {}, where: Given = {}): Promise<number> {
    const declared = named(this.api.events, event, `${this.name} has no event`);
    const checked = checkValues(handlerSlots(declared) ?? [], values, `event ${event}`);
    const wanted = Object.entries(checkValues(declared.parameters, where, `Add${event}Handler`));
    const handlers = [...this.handlers.values()].filter(({ declared: { name }, inputs }) => {
      return (
        name === `Add${event}Handler` && wanted.every(([key, value]) => isDeepStrictEqual(inputs[key], value))
      );
    });
    for (const handler of handlers) this.notify(handler, checked);
    return handlers.length;
  }

  async answer(name: string, answer?: unknown, times = Infinity): Promise<void> {
    const declared = named(this.api.functions, name, `${this.name} has no function`);
    if (!(times >= 1)) fail("bad-value", `an answer must be for 1 call or more, not ${times}`);
    if (answer === undefined) this.answers.delete(name);
    else this.answers.set(name, { values: checkAnswer(declared, answer), times });
  }

  async get(): Promise<Given> {
    return { ...(await this.model?.get()), ...(await this.script?.get()) };
  }

  async set(changes: Given): Promise<void> {
    const [ofScript, all] = [(await this.script?.get()) ?? {}, await this.get()];
    const entries = Object.entries(changes);
    for (const [key] of entries) {
      if (!Object.hasOwn(all, key)) failUnknown(`${this.name} keeps no '${key}'`, key, Object.keys(all));
    }
    for (const isScript of [false, true]) {
      const own = entries.filter(([key]) => Object.hasOwn(ofScript, key) === isScript);
      if (own.length > 0) await (isScript ? this.script : this.model)?.set(Object.fromEntries(own));
    }
  }

  async calls(): Promise<CallRecord[]> {
    return this.journal.calls.filter(({ standIn }) => standIn === this.name);
  }

  private async serve(
    declared: ApiFunction,
    received: unknown[],
    caller: Caller,
    client: Client,
  ): Promise<Value[]> {
    const plain: Record<string, Value> = {};
    const inputs: Given = {};
    let handler: Handler | undefined;
    for (const [index, { name, type }] of inputsOf(declared).entries()) {
      const input = received[index];
      if (type.kind === "handler") {
        const own = { declared, caller, inputs: plain, isWanted: true, send: input as Handler["send"] };
        inputs[name] = (values: Values): void => this.notify(own, values);
        handler = own;
      } else if (type.name === "file") inputs[name] = contentOf(input as Readable | undefined);
      else inputs[name] = plain[name] = input as Value;
    }

    const record = this.journal.begin(this.name, caller.app, declared, plain);
    // A model may fire the event while its handler is still being added.
    const provisional = {};
    if (handler && declared.role === "add") this.handlers.set(provisional, handler);
    const { given, ownsHandler } = await this.consult(declared, inputs, caller);
    const answer = this.automatic.answer(declared, given);
    const slots = answerSlots(declared);
    const values = client.fit(slots.map(({ name }) => answer[name] ?? 0));
    const sent = Object.fromEntries(slots.map(({ name }, index) => [name, values[index] ?? 0]));
    this.journal.finish(record, declared, sent);

    const isStillHere = this.handlers.delete(provisional);
    if (declared.role === "remove") this.remove(plain.handlerRef ?? 0);
    else if (handler && hasFailed(declared, answer)) handler.isWanted = false;
    else if (handler && isStillHere) this.handlers.set(values[0] ?? 0, handler);
    else if (handler && !ownsHandler) this.notify(handler, {});
    return values;
  }

  /** Whoever defines a function that takes a callback decides when to call it. */
  private async consult(
    declared: ApiFunction,
    inputs: Given,
    caller: Caller,
  ): Promise<{ given?: Values; ownsHandler?: boolean }> {
    const set = this.answers.get(declared.name);
    if (set && --set.times < 1) this.answers.delete(declared.name);
    if (set) return { given: set.values };
    const ownsHandler = declared.role === "plain" && handlerSlots(declared) !== undefined;
    for (const behaviour of [this.script, this.model]) {
      if (!behaviour?.names.has(declared.name)) continue;
      try {
        const given = await behaviour.call(declared.name, inputs, caller);
        if (given || ownsHandler) return { given, ownsHandler };
      } catch {
        // The behaviour has reported its own mistake, and the next in line answers.
      }
    }
    return {};
  }

  private notify(handler: Handler, given: Values): void {
    if (!handler.isWanted) return;
    handler.isWanted = handler.declared.role === "add";
    const slots = handlerSlots(handler.declared) ?? [];
    const values = this.automatic.complete(slots, given);
    this.journal.noteCallback(this.name, handler.caller.app, handler.declared, values);
    handler.send(...slots.map(({ name }) => values[name] ?? 0));
  }

  private remove(reference: Value): void {
    const handler = this.handlers.get(reference);
    if (handler) handler.isWanted = false;
    this.handlers.delete(reference);
  }
}
