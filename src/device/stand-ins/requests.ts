import { fail } from "../../text/diagnostic.ts";
import { forJson } from "./print.ts";
import type { StandInReport, StandIns } from "./stand-ins.ts";
import type { CallRecord, Given, Slot } from "./types.ts";
import { typingsOf } from "./typings.ts";
import { answerSlots, handlerSlots, isRecord, named } from "./values.ts";

/** What `mk device stand-in` asks. Values come as the words of a shell: `name=value`, or an object in JSON. */
export class Requests {
  constructor(private readonly standIns: StandIns) {}

  list(): StandInReport[] {
    return this.standIns.list();
  }

  async calls(name: string | null): Promise<CallRecord[]> {
    return forJson(name === null ? this.standIns.journal.calls : await this.standIns.find(name).calls());
  }

  /** Without words, the answer is taken back. */
  answer(name: string, called: string, words: string[] | null, times: number | null): Promise<void> {
    const standIn = this.standIns.find(name);
    const declared = named(standIn.api.functions, called, `${standIn.name} has no function`);
    const slots = answerSlots(declared);
    const result = declared.result && slots[0]?.name;
    const spelt = words?.map((word) => (result && !/=|^\s*\{/.test(word) ? `${result}=${word}` : word));
    return standIn.answer(called, spelt && valuesFor(slots, spelt), times ?? Infinity);
  }

  async fire(name: string, event: string, words: string[], where: string[]): Promise<{ handlers: number }> {
    const standIn = this.standIns.find(name);
    const declared = named(standIn.api.events, event, `${standIn.name} has no event`);
    const values = valuesFor(handlerSlots(declared) ?? [], words);
    return { handlers: await standIn.fire(event, values, valuesFor(declared.parameters, where)) };
  }

  async get(name: string): Promise<Given> {
    return forJson(await this.standIns.find(name).get());
  }

  /** `key.member=value` changes one member of an object. */
  async set(name: string, words: string[]): Promise<Given> {
    const state = await this.standIns.find(name).get();
    const changes: Given = {};
    for (const [path, value] of Object.entries(
      valuesIn(words, (key, text) => like(memberAt(state, key), text)),
    )) {
      const [key, member] = splitPath(state, path);
      changes[key] = member === undefined ? value : { ...(changes[key] as Given), [member]: value };
    }
    await this.standIns.find(name).set(changes);
    return this.get(name);
  }

  types(name: string): string {
    return typingsOf(this.standIns.find(name).api);
  }
}

function valuesFor(slots: readonly Slot[], words: readonly string[]): Given {
  return valuesIn(words, (key, text) => {
    const { type, bound } = slots.find(({ name }) => name === key) ?? {};
    const isList = bound !== undefined || type?.name === "file";
    if (type?.name === "string" || (isList && !text.startsWith("["))) return text;
    if (type?.kind === "bitmask" && !text.startsWith("[")) return text.split("|").map(parsed);
    if (type?.name === "double" && /^(?:NaN|-?Infinity)$/.test(text)) return Number(text);
    return like(type?.name === "bool" && !isList ? false : undefined, text);
  });
}

function valuesIn(words: readonly string[], read: (key: string, text: string) => unknown): Given {
  const entries = words.flatMap((word): [string, unknown][] => {
    const whole = parsed(word);
    if (isRecord(whole)) return Object.entries(whole);
    const [, key, text = ""] = /^([^={]+)=(.*)$/s.exec(word) ?? [];
    if (key === undefined) fail("bad-value", `'${word}' is neither name=value nor an object in JSON`);
    return [[key, read(key, text)]];
  });
  return Object.fromEntries(entries);
}

/** Reads `text` as the kind of value that `example` is. */
function like(example: unknown, text: string): unknown {
  if (typeof example === "boolean" && /^[01]$/.test(text)) return text === "1";
  return typeof example === "string" ? text : parsed(text);
}

/** What is no JSON is text, and so is an integer too large to be exact. */
function parsed(text: string): unknown {
  if (/^(?:-?\d+|0x[\da-f]+)$/i.test(text))
    return Number.isSafeInteger(Number(text)) ? Number(text) : `${BigInt(text)}`;
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

function splitPath(state: Given, path: string): [key: string, member?: string] {
  const [key = "", ...rest] = path.split(".");
  return rest.length > 0 && isRecord(state[key]) ? [key, rest.join(".")] : [path];
}

function memberAt(state: Given, path: string): unknown {
  const [key, member] = splitPath(state, path);
  return member === undefined ? state[key] : (state[key] as Given)[member];
}
