import { nameInC } from "../../model/api/reserved.ts";
import type { Api, ApiType, Field, StructType } from "../../model/api/types.ts";
import { cType, type Prefixed } from "./signatures.ts";
import { functionDefinition, indented } from "./text.ts";

// A struct has a function that writes it and one that reads it. Structs come in arrays, where reading a table
// for every member would take several times as long.

/** A longer string is left to the marshaller, which uses the C library. */
const SHORT_STRING = 8;

/** Keeps a run's size small enough for `MK_IPC_LACKS`. */
const LONGEST_RUN = 32;

type Verb = "put" | "get";

/** A member, or several for which `isFixed` holds. */
type Run = Field | Field[];

export type Role = "client" | "server";

/** The structs in the messages of some ends of an interface. Each list has a struct after those within it. */
export interface Structs {
  readonly all: readonly StructType[];
  readonly written: readonly StructType[];
  readonly read: readonly StructType[];
}

export interface CodecOptions extends Prefixed {
  readonly structs: Structs;
  /** The address of the row of a member for which `needsRow` holds. */
  readonly rowOf: (member: Field) => string;
}

export function structsOf({ functions }: Api, roles: readonly Role[]): Structs {
  const parameters = functions.flatMap((declared) => declared.parameters);
  const requests = parameters.filter(({ direction }) => direction === "IN");
  const replies = parameters.flatMap((field) => {
    if (field.type.kind === "handler") return field.type.parameters;
    return field.direction === "OUT" ? [field] : [];
  });
  return {
    all: structsIn([...requests, ...replies]),
    written: structsIn(roles.flatMap((role) => (role === "client" ? requests : replies))),
    read: structsIn(roles.flatMap((role) => (role === "client" ? replies : requests))),
  };
}

function structsIn(fields: readonly Field[]): StructType[] {
  const found = new Set<StructType>();
  const visit = ({ type }: Field): void => {
    if (type.kind !== "struct" || found.has(type)) return;
    type.members.forEach(visit);
    found.add(type);
  };
  fields.forEach(visit);
  return [...found];
}

/** The codec leaves such a member to the marshaller, or may have to name it in an error. */
export function needsRow(member: Field): boolean {
  return !isFixed(member) && (member.bound !== undefined || member.type.kind !== "struct");
}

/** The initialiser of its `mk_ipc_Codec`. */
export function codecEntry(struct: StructType, options: CodecOptions): string {
  const put = options.structs.written.includes(struct) ? codecName("put", struct, options) : "NULL";
  const get = options.structs.read.includes(struct) ? codecName("get", struct, options) : "NULL";
  return `{${put}, ${get}},`;
}

export function codecDefinitions(options: CodecOptions): string[] {
  const put = (run: Run): string[] => (Array.isArray(run) ? putRun(run) : putMember(run, options));
  const get = (run: Run): string[] => (Array.isArray(run) ? getRun(run, options) : getMember(run, options));
  return [
    ...options.structs.written.map((struct) => definition("put", struct, put, options)),
    ...options.structs.read.map((struct) => definition("get", struct, get, options)),
  ];
}

/** Two imports may each have a struct of the same name. */
function codecName(verb: Verb, struct: StructType, { prefix, structs }: CodecOptions): string {
  return `mk_${verb}_${prefix}_${structs.all.indexOf(struct)}_${struct.name}`;
}

function definition(
  verb: Verb,
  struct: StructType,
  move: (run: Run) => string[],
  options: CodecOptions,
): string {
  const qualifier = verb === "put" ? "const " : "";
  const parameters = [
    "const mk_ipc_Message* message",
    "uint8_t* next",
    `${qualifier}void* data`,
    "size_t count",
  ];
  const start = `static ${hasShortString(struct) ? "" : "MK_IPC_UNOPTIMISED "}uint8_t*`;
  return functionDefinition(
    `${start} ${codecName(verb, struct, options)}(${parameters.map((each) => `register ${each}`).join(", ")})`,
    [
      `register ${qualifier}${cType(struct, options)}* each = data;`,
      "for (; count > 0; count--, each++)",
      "{",
      ...indented(runsOf(struct.members).flatMap(move)),
      "}",
      "return next;",
    ],
  );
}

/** Only the loops that copy these repay the time that optimising takes. */
function hasShortString(struct: StructType): boolean {
  return [struct, ...structsIn(struct.members)].some(({ members }) => members.some(isShortString));
}

/** It takes the same bytes in every message, and any value is valid. */
function isFixed({ type, bound }: Field): boolean {
  return bound === undefined && type.kind !== "struct" && type.kind !== "reference" && !isSize(type);
}

function isSize(type: ApiType): boolean {
  return type.kind === "basic" && type.name === "size";
}

/** Fixed members that follow each other make a run, whose room in the message is checked once. */
function runsOf(members: readonly Field[]): Run[] {
  const runs: Run[] = [];
  for (const member of members) {
    const last = runs.at(-1);
    if (!isFixed(member)) runs.push(member);
    else if (Array.isArray(last) && last.length < LONGEST_RUN) last.push(member);
    else runs.push([member]);
  }
  return runs;
}

function putRun(run: readonly Field[]): string[] {
  return runStatements(run, "mk_ipc_FailToFit(message);", (member, place) => {
    if (!mayBeNarrow(member.type)) return copy(place, `&${access(member)}`, member.type);
    return `MK_IPC_AT(uint32_t, ${place}) = (uint32_t)${access(member)};`;
  });
}

function getRun(run: readonly Field[], owner: Prefixed): string[] {
  return runStatements(run, "return NULL;", (member, place) => {
    const { type } = member;
    if (type.kind === "basic" && type.name === "bool") return `${access(member)} = *(${place}) != 0;`;
    if (!mayBeNarrow(type)) return copy(`&${access(member)}`, place, type);
    return `${access(member)} = (${cType(type, owner)})MK_IPC_AT(uint32_t, ${place});`;
  });
}

function runStatements(
  run: readonly Field[],
  ifLacking: string,
  move: (member: Field, place: string) => string,
): string[] {
  let size = 0;
  const moves = run.map((member) => {
    const place = `next + ${size}`;
    size += member.type.size;
    return move(member, place);
  });
  return [`if (MK_IPC_LACKS(message, next, ${size})) ${ifLacking}`, ...moves, `next += ${size};`];
}

function putMember(member: Field, options: CodecOptions): string[] {
  const { type, bound, name } = member;
  if (type.kind === "struct" && bound === undefined) {
    return [`next = ${codecName("put", type, options)}(message, next, &${access(member)}, 1);`];
  }
  const start = `message, next, ${options.rowOf(member)}`;
  if (isShortString(member)) return [`next = MK_IPC_PUT_SHORT_STRING(${start}, ${access(member)});`];
  return [
    `next = mk_ipc_PutData(${start}, &${access(member)}, ${isArray(member) ? `each->${name}Count` : 0});`,
  ];
}

function getMember(member: Field, options: CodecOptions): string[] {
  const { type, bound, name } = member;
  const checked = (call: string): string => `if (!(next = ${call})) return NULL;`;
  if (type.kind === "struct" && bound === undefined) {
    return [checked(`${codecName("get", type, options)}(message, next, &${access(member)}, 1)`)];
  }
  const start = `message, next, ${options.rowOf(member)}`;
  if (isShortString(member)) return [checked(`MK_IPC_GET_SHORT_STRING(${start}, ${access(member)})`)];
  const get = (count: string): string => checked(`mk_ipc_GetData(${start}, &${access(member)}, ${count})`);
  if (bound === undefined) return [get("NULL")];
  if (!isArray(member)) return [get(`&(size_t){${bound} + 1}`)];
  // The member that holds the count may be packed, and so cannot be pointed at.
  return [
    "{",
    ...indented([`size_t length = ${bound};`, get("&length"), `each->${name}Count = length;`]),
    "}",
  ];
}

export function isArray({ type, bound }: Pick<Field, "type" | "bound">): boolean {
  return bound !== undefined && !isString(type);
}

export function isString(type: ApiType): boolean {
  return type.kind === "basic" && type.name === "string";
}

/** It has 32 bits on the wire, and may be a C enum, whose width in memory depends on flags. */
export function mayBeNarrow(type: ApiType): boolean {
  return type.kind === "basic" ? type.name.startsWith("le_") : "items" in type && type.size === 4;
}

function isShortString({ type, bound = 0 }: Field): boolean {
  return isString(type) && bound <= SHORT_STRING;
}

function access({ name }: Field): string {
  return `each->${nameInC(name)}`;
}

function copy(to: string, from: string, { size }: ApiType): string {
  return `__builtin_memcpy(${to}, ${from}, ${size});`;
}
