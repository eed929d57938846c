import type { Api, ApiFunction, ApiType, BasicTypeName, Field, HandlerType } from "../../model/api/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { cType, handlerOf, type Prefixed } from "./signatures.ts";
import {
  codecDefinitions,
  codecEntry,
  isArray,
  isString,
  mayBeNarrow,
  needsRow,
  type Role,
  structsOf,
} from "./structs.ts";
import { indented } from "./text.ts";

type Parent = ApiFunction | HandlerType;

/** An `mk_ipc_Row` before its children have their places. */
interface Row {
  readonly name: string;
  readonly type?: ApiType;
  readonly flags: readonly string[];
  /** Whose parameters it points to. Rows of one handler share them. */
  readonly parent?: Parent;
  readonly bound?: number;
  readonly offset?: string;
}

interface Family {
  readonly children: readonly Row[];
  /** What the receiver of a call needs for the data of its parameters. */
  readonly room: string;
}

/** As in `MK_IPC_ROOM`. No scalar is wider. */
const ALIGNMENT = 8;

const SPECIAL_TYPES: Readonly<Partial<Record<BasicTypeName, string>>> = {
  bool: "BOOL",
  size: "SIZE",
  file: "FILE",
  string: "STRING",
};

export function tableName(prefix: string): string {
  return `mk_api_${prefix}`;
}

/** Describes every message of the interface to the marshaller, for the ends that will share the table. */
export function table(owner: Prefixed, roles: readonly Role[], release: Release): string {
  const { api, prefix } = owner;
  const rows: Row[] = api.functions.map(functionRow);
  const families = new Map<Row["parent"], Family & { readonly first: number }>();
  // The loop also reaches the rows that it adds.
  for (const { parent } of rows) {
    if (!parent || families.has(parent)) continue;
    const family = familyOf(parent, owner, release);
    families.set(parent, { ...family, first: rows.length });
    rows.push(...family.children);
  }

  const structs = structsOf(api, roles);
  const members = structs.all.flatMap((struct) => struct.members.filter(needsRow));
  const firstMember = rows.length;
  rows.push(...members.map(fieldRow));

  const lines = rows.map(({ name, type, flags, parent, bound, offset }, index) => {
    const family = families.get(parent);
    const inherited =
      family?.children.flatMap((child) => child.flags).filter((flag) => flag !== "TAIL") ?? [];
    const values = [
      type ? `${typeCode(type, owner)}${isArray({ type, bound }) ? " | MK_IPC_ARRAY" : ""}` : "MK_IPC_VOID",
      [...new Set([...flags, ...inherited])].map((flag) => `MK_IPC_${flag}`).join(" | ") || "0",
      `{${type?.kind === "struct" ? structs.all.indexOf(type) : (family?.children.length ?? 0)}}`,
      `{${family ? family.first - index : (bound ?? 0)}}`,
      type ? `sizeof(${cType(type, owner)})` : 0,
      family?.room ?? offset ?? 0,
    ];
    return `{${values.join(", ")}}, /* ${name} */`;
  });
  const rowsName = `mk_rows_${prefix}`;
  const codecsName = `mk_codecs_${prefix}`;
  const rowOf = (member: Field): string => `&${rowsName}[${firstMember + members.indexOf(member)}]`;
  const options = { api, prefix, structs, rowOf };
  const codecs = structs.all.map((struct) => codecEntry(struct, options));
  const fields = [
    `"${api.hash}"`,
    api.messageSize + 4,
    api.functions.length,
    rows.length > 0 ? rowsName : "NULL",
    codecs.length > 0 ? codecsName : "NULL",
  ];
  return [
    ...array(`mk_ipc_Row ${rowsName}`, lines),
    ...codecDefinitions(options),
    ...array(`mk_ipc_Codec ${codecsName}`, codecs),
    `static const mk_ipc_Api ${tableName(prefix)} = {`,
    ...indented([`${fields.join(", ")},`, `"${rows.map(({ name }) => name).join("\\0")}"`]),
    "};",
  ].join("\n");
}

/** C has no empty arrays. */
function array(variable: string, lines: readonly string[]): string[] {
  return lines.length > 0 ? [`static const ${variable}[] = {`, ...indented(lines), "};"] : [];
}

function typeCode(type: ApiType, owner: Prefixed): string {
  if (mayBeNarrow(type)) return `MK_IPC_ENUM_TYPE(${cType(type, owner)})`;
  if (type.kind === "basic") return `MK_IPC_${SPECIAL_TYPES[type.name] ?? type.size * 8}`;
  return `MK_IPC_${"items" in type ? type.size * 8 : type.kind.toUpperCase()}`;
}

function functionRow(declared: ApiFunction): Row {
  const takesFile = declared.parameters.some(
    ({ type, direction }) => type.name === "file" && direction === "IN",
  );
  const flags = [
    ...(declared.role === "plain" ? [] : [declared.role.toUpperCase()]),
    ...(handlerOf(declared) ? ["CALLS_BACK"] : []),
    ...(takesFile ? ["TAKES_FILE"] : []),
  ];
  return { name: declared.name, type: declared.result, flags, parent: declared };
}

function familyOf(parent: Parent, owner: Prefixed, release: Release): Family {
  let bytes = 0;
  const leftToCompiler: string[] = [];
  const roomSoFar = (): string => [bytes, ...leftToCompiler].join(" + ");
  const children = withTailMarked(parameterRows(parent, owner, release)).map((row) => {
    const { type, bound, flags } = row;
    const isByValue = isScalar(row) && !flags.includes("OUT");
    if (!type || isByValue || flags.includes("TAIL")) return row;
    const offset = roomSoFar();
    const count = (bound ?? 1) + Number(isString(type));
    const size = isScalar(row) ? ALIGNMENT : fixedSize(type);
    if (size === undefined) leftToCompiler.push(`MK_IPC_ROOM(${count} * sizeof(${cType(type, owner)}))`);
    else bytes += ALIGNMENT * Math.ceil((count * size) / ALIGNMENT);
    return { ...row, offset };
  });
  return { children, room: roomSoFar() };
}

function isScalar({ type, bound }: Row): boolean {
  return bound === undefined && type?.kind !== "struct";
}

function withTailMarked(rows: readonly Row[]): Row[] {
  const isScalarOutput = (row: Row): boolean =>
    isScalar(row) && row.flags.includes("OUT") && row.type?.name !== "file";
  const lastOther = rows.findLastIndex((row) => !isScalarOutput(row));
  return rows.map((row, index) => (index > lastOther ? { ...row, flags: [...row.flags, "TAIL"] } : row));
}

/** Of an element in memory, if that is the same on every machine and under all flags. */
function fixedSize(type: ApiType): number | undefined {
  if (isString(type)) return 1;
  return type.kind === "basic" && /int|char|double/.test(type.name) ? type.size : undefined;
}

function parameterRows(parent: Parent, owner: Prefixed, release: Release): Row[] {
  const { parameters } = parent;
  if (release === "16.10") return parameters.map((field) => legato16Row(field, parent, owner.api));
  // An older server reads a capacity even for an output that is not wanted, and then misreads all after it.
  const lastSent = isAtLeast(release, "21.05") ? -1 : parameters.findLastIndex(isInRequest);
  return parameters.map((field, index) => {
    const row = fieldRow(field);
    const isAtRisk = field.direction === "OUT" && isInRequest(field) && index < lastSent;
    return isAtRisk ? { ...row, flags: [...row.flags, "ALWAYS_WANTED"] } : row;
  });
}

/** 16.10 holds neither an OUT string nor a handler's array to its bound, and programs may exceed them. */
function legato16Row(field: Field, parent: Parent, { messageSize }: Api): Row {
  const { bound, type, direction } = field;
  const isUnchecked = type.name === "string" ? direction === "OUT" : parent.kind === "handler";
  if (bound === undefined || !isUnchecked) return fieldRow(field);
  return fieldRow({ ...field, bound: Math.max(bound, Math.floor(messageSize / type.size)) });
}

function isInRequest({ direction, type, bound }: Field): boolean {
  return direction === "IN" ? type.name !== "file" : bound !== undefined;
}

function fieldRow({ name, type, bound, direction }: Field): Row {
  const flags = direction === "OUT" ? ["OUT"] : [];
  const parent = type.kind === "handler" ? type : undefined;
  return { name, type, flags, parent, bound };
}
