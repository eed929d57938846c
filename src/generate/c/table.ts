import { nameInC } from "../../model/api/reserved.ts";
import type { Api, ApiFunction, ApiType, BasicTypeName, Field, NamedType } from "../../model/api/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import { cType, handlerOf, type Prefixed } from "./signatures.ts";
import { indented } from "./text.ts";

/** An `mk_ipc_Row` before its children have their places. */
interface Row {
  readonly name: string;
  readonly type?: ApiType;
  readonly flags: readonly string[];
  /** Whose children it points to. Rows of one struct or handler share them. */
  readonly parent?: ApiFunction | NamedType;
  readonly bound?: number;
  readonly offset?: string;
  /** It only says where the array before it keeps its count. */
  readonly isCount?: boolean;
}

const SPECIAL_TYPES: Readonly<Partial<Record<BasicTypeName, string>>> = {
  double: "DOUBLE",
  bool: "BOOL",
  size: "SIZE",
  file: "FILE",
  string: "STRING",
};

export function tableName(prefix: string): string {
  return `mk_api_${prefix}`;
}

/** Describes every message of the interface to the marshaller. */
export function table(owner: Prefixed, release: Release): string {
  const { api, prefix } = owner;
  const rows: Row[] = api.functions.map(functionRow);
  const places = new Map<Row["parent"], { readonly first: number; readonly count: number }>();
  // The loop also reaches the rows that it adds.
  for (const { parent } of rows) {
    if (!parent || places.has(parent)) continue;
    const children = childRows(parent, owner, release);
    places.set(parent, { first: rows.length, count: children.filter(({ isCount }) => !isCount).length });
    rows.push(...children);
  }

  const lines = rows.map(({ name, type, flags, parent, bound = 0, offset = "0" }) => {
    const { first = 0, count = 0 } = places.get(parent) ?? {};
    const flagText =
      [...flags.map((flag) => `MK_IPC_${flag}`), ...narrowFlag(type, owner)].join(" | ") || "0";
    const size = type ? `sizeof(${cType(type, owner)})` : "0";
    return `{MK_IPC_${typeCode(type)}, ${flagText}, ${count}, ${first}, ${size}, ${bound}, ${offset}}, /* ${name} */`;
  });
  const rowsName = `mk_rows_${prefix}`;
  const names = `"${rows.map(({ name }) => name).join("\\0")}"`;
  const fields = [
    `"${api.hash}"`,
    api.messageSize + 4,
    api.functions.length,
    rows.length > 0 ? rowsName : "NULL",
  ];
  return [
    ...(rows.length > 0 ? [`static const mk_ipc_Row ${rowsName}[] = {`, ...indented(lines), "};"] : []),
    `static const mk_ipc_Api ${tableName(prefix)} = {`,
    ...indented([`${fields.join(", ")},`, names]),
    "};",
  ].join("\n");
}

function narrowFlag(type: ApiType | undefined, owner: Prefixed): string[] {
  const maySignExtend = type?.kind === "enum" || type?.name === "le_result_t";
  return maySignExtend ? [`MK_IPC_IF_NARROW(${cType(type, owner)})`] : [];
}

function typeCode(type: ApiType | undefined): string {
  if (!type) return "VOID";
  if (type.kind === "basic") return SPECIAL_TYPES[type.name] ?? String(type.size * 8);
  return "items" in type ? String(type.size * 8) : type.kind.toUpperCase();
}

function functionRow(declared: ApiFunction): Row {
  const flags = [
    ...(declared.role === "plain" ? [] : [declared.role.toUpperCase()]),
    ...(handlerOf(declared) ? ["CALLS_BACK"] : []),
  ];
  return { name: declared.name, type: declared.result, flags, parent: declared };
}

function childRows(parent: ApiFunction | NamedType, owner: Prefixed, release: Release): Row[] {
  if (parent.kind === "struct") {
    const struct = cType(parent, owner);
    return parent.members.flatMap((each) => {
      const row = { ...fieldRow(each), offset: `offsetof(${struct}, ${nameInC(each.name)})` };
      const count = {
        name: "count",
        flags: [],
        offset: `offsetof(${struct}, ${each.name}Count)`,
        isCount: true,
      };
      return row.flags.includes("ARRAY") ? [row, count] : [row];
    });
  }
  const parameters = "parameters" in parent ? parent.parameters : [];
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
function legato16Row(field: Field, parent: ApiFunction | NamedType, { messageSize }: Api): Row {
  const { bound, type, direction } = field;
  const isUnchecked = type.name === "string" ? direction === "OUT" : parent.kind === "handler";
  if (bound === undefined || !isUnchecked) return fieldRow(field);
  return fieldRow({ ...field, bound: Math.max(bound, Math.floor(messageSize / type.size)) });
}

function isInRequest({ direction, type, bound }: Field): boolean {
  return direction === "IN" ? type.name !== "file" : bound !== undefined;
}

function fieldRow({ name, type, bound, direction }: Field): Row {
  const isArray = bound !== undefined && type.name !== "string";
  const flags = [...(isArray ? ["ARRAY"] : []), ...(direction === "OUT" ? ["OUT"] : [])];
  const parent = type.kind === "struct" || type.kind === "handler" ? type : undefined;
  return { name, type, flags, parent, bound };
}
