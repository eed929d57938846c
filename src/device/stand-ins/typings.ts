import { ApiLoader } from "../../model/api/load.ts";
import type { Api, ApiFunction, ApiType, NamedType } from "../../model/api/types.ts";
import { Failure } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { LATEST_RELEASE } from "../../toolchain/release.ts";
import { inputsOf } from "../ipc/marshal.ts";
import { itemsOf } from "../ipc/scalars.ts";
import type { Slot } from "./types.ts";
import { answerSlots, handlerSlots } from "./values.ts";

/** The same for every interface; it follows `types.ts`. */
const COMMON = `/** The default export of a script. */
export type Script = (standIn: StandIn) => Functions | void | Promise<Functions | void>;

/** Nothing leaves the answer to the model, or to the automatic answers. */
type Answer<T> = T | void | Promise<T | void>;
type Values = Record<string, unknown>;

/** One connection of an app. */
export interface Caller {
  readonly id: number;
  readonly app: string;
  readonly client: string;
  readonly pid: number;
  /** Hangs up, as a server that has died does. */
  disconnect(): void;
  onClose(cleanUp: () => void): void;
}

export interface Call {
  readonly time: string;
  readonly standIn: string;
  readonly app: string;
  readonly function: string;
  readonly arguments: Values;
  readonly answer?: Values;
}

export interface Controls<E = Record<string, { values: Values; where: Values }>, F = Values> {
  /** Calls the event's handlers, or those that were added with the arguments in \`where\`. Gives their number. */
  fire<Name extends keyof E>(event: Name, values?: Part<E[Name], "values">, where?: Part<E[Name], "where">): Promise<number>;
  /** Sets the answer to a function, for good or for some calls. Without an answer, takes it back. */
  answer<Name extends keyof F>(name: Name, answer?: AnswerOf<F[Name]>, times?: number): Promise<void>;
  get(): Promise<Values>;
  set(changes: Values): Promise<void>;
  calls(): Promise<Call[]>;
}
type Part<T, Key extends string> = T extends Record<Key, infer Member> ? Member : never;
type AnswerOf<T> = T extends (...args: never[]) => infer Returned ? Awaited<Returned> : unknown;

export interface StandIn extends Controls<Events, Required<Functions>> {
  readonly name: string;
  readonly functions: Record<keyof Functions, { inputs: string[]; result?: string; outputs: string[]; handler: string[] }>;
  readonly events: Record<keyof Events, string[]>;
  /** Shows an object to \`get\`, and lets \`set\` change it. \`onSet\` may throw, to refuse the changes. */
  keep<State extends object>(state: State, onSet?: (changes: Partial<State>) => void): State;
  newReference(): number;
  log(message: string): void;
  other(name: string): Controls;
}`;

/** Values come from the app whole, and may go to it in part and in more forms. */
type Way = "from" | "to";

export function typingsOfFile(path: string, searchDirs: readonly string[]): string {
  const loader = new ApiLoader(diskFiles(), LATEST_RELEASE, searchDirs);
  const api = loader.load(path);
  if (!api || api.isBroken) throw new Failure(loader.diagnostics);
  return typingsOf(api);
}

/** The text of a .d.ts file for the scripts of one interface. */
export function typingsOf(api: Api): string {
  const types = new TypeNames();
  const functions = api.functions.flatMap((declared) => {
    const inputs = types.object(inputsOf(declared), "from");
    return [
      ...comment(declared.doc),
      `  ${declared.name}?(inputs: ${inputs}, caller: Caller): Answer<${answerType(declared, types)}>;`,
    ];
  });
  const events = api.events.flatMap((event) => {
    const values = types.object(handlerSlots(event) ?? [], "to");
    const where = types.object(
      event.parameters.filter(({ type }) => type.kind !== "handler"),
      "to",
    );
    return [...comment(event.doc), `  ${event.name}: { values: ${values}; where: ${where} };`];
  });
  const parts = [
    `// For scripts that stand in for ${api.name}.api. Written by 'mk device stand-in types'.`,
    ["export interface Functions {", ...functions, "}"].join("\n"),
    ["export interface Events {", ...events, "}"].join("\n"),
    ...types.declarations.values(),
    COMMON,
  ];
  return `${parts.join("\n\n")}\n`;
}

function answerType(declared: ApiFunction, types: TypeNames): string {
  const whole = types.object(answerSlots(declared), "to");
  return declared.result ? `${types.item(declared.result, "to")} | ${whole}` : whole;
}

function comment(doc: string): string[] {
  const lines = doc.trim().replaceAll("*/", "* /").split("\n");
  return doc.trim()
    ? ["  /**", ...lines.map((line) => `   * ${line.replace(/^\s*\* ?/, "")}`.trimEnd()), "   */"]
    : [];
}

/** Writes types, and gathers the declarations of those that have names. */
class TypeNames {
  readonly declarations = new Map<string, string>();

  object(slots: readonly Slot[], way: Way): string {
    const members = slots.map((slot) => `${slot.name}${way === "to" ? "?" : ""}: ${this.slot(slot, way)}`);
    return members.length > 0 ? `{ ${members.join("; ")} }` : "Record<string, never>";
  }

  item(type: ApiType, way: Way): string {
    if (type.kind === "handler") return `(values?: ${this.object(type.parameters, "to")}) => void`;
    if (type.kind === "reference") return way === "to" ? "number | null" : "number";
    if (type.kind === "struct") {
      return this.declare(`${nameOf(type)}${way === "to" ? "_Part" : ""}`, () =>
        this.object(type.members, way),
      );
    }
    const items = itemsOf(type)?.map(({ name }) => `"${name}"`);
    if (items) {
      const name = this.declare(type.kind === "basic" ? type.name : nameOf(type), () =>
        [...items, "number"].join(" | "),
      );
      return type.kind === "bitmask" ? `${name}[]${way === "to" ? ` | ${name}` : ""}` : name;
    }
    if (type.name === "file")
      return way === "to" ? "string | Uint8Array | number[] | null" : "() => Promise<Uint8Array>";
    if (type.name === "bool") return "boolean";
    return type.name.endsWith("int64") ? "number | bigint" : "number";
  }

  private slot({ type, bound }: Slot, way: Way): string {
    if (type.name === "string") return "string";
    if (bound === undefined) return this.item(type, way);
    const takesBytes = way === "to" && ["uint8", "char"].includes(type.name);
    return `Array<${this.item(type, way)}>${takesBytes ? " | Uint8Array | string" : ""}`;
  }

  private declare(name: string, write: () => string): string {
    if (!this.declarations.has(name)) this.declarations.set(name, `export type ${name} = ${write()};`);
    return name;
  }
}

function nameOf({ owner, name }: NamedType): string {
  return `${owner}_${name}`.replace(/\W|^(?=\d)/g, "_");
}
