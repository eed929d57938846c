import type { Api } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { explain } from "../basics/problems.ts";
import { inputsOf, outputsOf } from "../ipc/marshal.ts";
import type { Values } from "../ipc/scalars.ts";
import { printValue } from "./print.ts";
import { State } from "./state.ts";
import type { Behaviour, Caller, Controls, Given, Handle, Mistake, Script, Surroundings } from "./types.ts";
import { answerSlots, checkAnswer, checkValues, handlerSlots, isRecord, named } from "./values.ts";

export function mistakeOf(cause: unknown): Mistake {
  return { message: explain(cause), stack: cause instanceof Error ? cause.stack : undefined };
}

/** Sets a script or a model to work for one stand-in, in this thread, and checks all that it answers. */
export async function startBehaviour(script: Script, surroundings: Surroundings): Promise<Behaviour> {
  const { api, report } = surroundings;
  const state = new State();
  const functions = (await script(handleFor(surroundings, state))) ?? {};
  if (!isRecord(functions))
    fail("bad-script", `the script must return an object of functions, not ${printValue(functions)}`);

  const names = new Set<string>();
  for (const [name, value] of Object.entries(functions)) {
    try {
      named(api.functions, name, `${api.name}.api has no function`);
      if (typeof value !== "function")
        fail("bad-script", `${name} must be a function, not ${printValue(value)}`);
      names.add(name);
    } catch (cause) {
      report(mistakeOf(cause), name);
    }
  }

  const call = async (name: string, inputs: Given, caller: Caller): Promise<Values | undefined> => {
    const onClose: Caller["onClose"] = (cleanUp) => {
      const guarded = async (): Promise<void> => cleanUp();
      caller.onClose(() => guarded().catch((cause) => report(mistakeOf(cause), name)));
    };
    try {
      const answer = await functions[name]?.(withCheckedHandler(api, name, inputs), { ...caller, onClose });
      return answer === undefined
        ? undefined
        : checkAnswer(named(api.functions, name, "no function"), answer);
    } catch (cause) {
      report(mistakeOf(cause), name);
      throw cause;
    }
  };
  const set = (changes: Given): Promise<void> => {
    return state.change(changes).catch((cause) => {
      // Any other error is the script's way to refuse.
      if (cause instanceof TypeError || cause instanceof ReferenceError) report(mistakeOf(cause));
      throw cause;
    });
  };
  return { names, call, set, get: async () => state.copy() };
}

function withCheckedHandler({ functions }: Api, name: string, inputs: Given): Given {
  const handler = named(functions, name, "no function").parameters.find(
    ({ type }) => type.kind === "handler",
  );
  if (handler?.type.kind !== "handler") return inputs;
  const { parameters } = handler.type;
  const send = inputs[handler.name] as (values: Values) => void;
  const checked = (values: unknown = {}): void =>
    void send(checkValues(parameters, values, `the handler of ${name}`));
  return { ...inputs, [handler.name]: checked };
}

function handleFor(surroundings: Surroundings, state: State): Handle {
  const { name, api, newReference, log } = surroundings;
  const namesIn = (slots: readonly { name: string }[] = []): string[] => slots.map((slot) => slot.name);
  const signatures = api.functions.map((declared) => {
    const result = declared.result && answerSlots(declared)[0]?.name;
    const [inputs, outputs, handler] = [inputsOf, outputsOf, handlerSlots].map((slotsOf) =>
      namesIn(slotsOf(declared)),
    );
    return [declared.name, { inputs, result, outputs, handler }];
  });
  return {
    ...controlsOf(name, surroundings),
    name,
    functions: Object.fromEntries(signatures),
    events: Object.fromEntries(api.events.map((event) => [event.name, namesIn(handlerSlots(event))])),
    keep: (values, onSet) => state.keep(values, onSet),
    newReference,
    log: (message) => void log(`${name}: ${message}`),
    other: (other) => controlsOf(other, surroundings),
  };
}

function controlsOf(standIn: string, { control }: Surroundings): Controls {
  const forward = (verb: keyof Controls): ((...args: unknown[]) => Promise<never>) => {
    return (...args): Promise<never> => {
      // Made now, so that its stack holds the script's line.
      const refusal = new Error();
      return control(standIn, verb, args).catch((cause) => {
        throw Object.assign(refusal, { message: explain(cause) });
      }) as Promise<never>;
    };
  };
  return {
    fire: forward("fire"),
    answer: forward("answer"),
    get: forward("get"),
    set: forward("set"),
    calls: forward("calls"),
  };
}
