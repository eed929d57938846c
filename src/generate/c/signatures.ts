import { nameInC } from "../../model/api/reserved.ts";
import type { Api, ApiFunction, ApiType, Field, HandlerType } from "../../model/api/types.ts";
import { identifier } from "./text.ts";

/** An interface under a name: its file's, or an alias. */
export interface Prefixed {
  readonly api: Api;
  readonly prefix: string;
}

/** Where in an `mk_ipc_Argument` the marshaller keeps a C argument. */
export type Slot = "value.integer" | "value.real" | "value.pointer" | "value.function" | "size" | "extra";

export interface CParameter {
  readonly type: string;
  readonly name: string;
  readonly doc: string;
  /** Absent for those that stand for no parameter of the interface. A result has the index -1. */
  readonly source?: { readonly index: number; readonly slot: Slot };
}

export interface Signature {
  readonly result: string;
  readonly name: string;
  readonly parameters: readonly CParameter[];
}

const SUFFIXES = { enum: "_t", bitmask: "_t", struct: "_t", reference: "Ref_t", handler: "Func_t" } as const;

const CASTS: Readonly<Partial<Record<Slot, string>>> = {
  "value.integer": "(uint64_t)",
  "value.function": "(mk_ipc_Function)",
};

export function cType(type: ApiType, { api, prefix }: Prefixed): string {
  if (type.kind !== "basic") {
    return `${type.owner === api.name ? prefix : identifier(type.owner)}_${type.name}${SUFFIXES[type.kind]}`;
  }
  if (type.name === "file") return "int";
  if (type.name === "string") return "char";
  return /int|size/.test(type.name) ? `${type.name}_t` : type.name;
}

export function slotOf(type: ApiType): Slot {
  if (type.kind === "reference") return "value.pointer";
  return type.name === "double" ? "value.real" : "value.integer";
}

export function handlerOf({ parameters }: ApiFunction): HandlerType | undefined {
  return parameters.map(({ type }) => type).find((type) => type.kind === "handler");
}

/** In an [async] server, events and functions with a callback still answer by returning. */
export function canRespondLater(declared: ApiFunction): boolean {
  return declared.role === "plain" && !handlerOf(declared);
}

/** The same for a client and for a synchronous server. */
export function functionSignature(declared: ApiFunction, owner: Prefixed): Signature {
  const parameters = declared.parameters.flatMap((field, index) =>
    field.direction === "IN" ? inputForm(field, index, owner) : outputForm(field, index, owner),
  );
  return signature(
    declared.result ? cType(declared.result, owner) : "void",
    `${owner.prefix}_${declared.name}`,
    parameters,
  );
}

/** The server's function gets only the sizes of its outputs. */
export function asyncSignature(declared: ApiFunction, owner: Prefixed): Signature {
  const parameters = declared.parameters.flatMap((field, index) => {
    if (field.direction === "IN") return inputForm(field, index, owner);
    return field.bound === undefined ? [] : [sizeParameter(field, index)];
  });
  return signature("void", `${owner.prefix}_${declared.name}`, [commandParameter(owner), ...parameters]);
}

export function respondSignature({ name, result, parameters }: ApiFunction, owner: Prefixed): Signature {
  const outputs = parameters.flatMap((field, index) => {
    const form = field.direction === "OUT" ? inputForm(field, index, owner) : [];
    // In 16.10, an array's count comes before it.
    return owner.api.release === "16.10" ? form.toReversed() : form;
  });
  return signature("void", `${owner.prefix}_${name}Respond`, [
    commandParameter(owner),
    ...(result
      ? [
          {
            type: cType(result, owner),
            name: "_result",
            doc: "",
            source: { index: -1, slot: slotOf(result) },
          },
        ]
      : []),
    ...outputs,
  ]);
}

/** The context is its last parameter. */
export function handlerSignature(handler: HandlerType, name: string, owner: Prefixed): Signature {
  const parameters = handler.parameters.flatMap((field, index) => inputForm(field, index, owner));
  return signature("void", name, [...parameters, { type: "void*", name: "contextPtr", doc: "" }]);
}

export function head({ result, name, parameters }: Signature): string {
  return `${result} ${name}(${parameters.map((each) => `${each.type} ${each.name}`).join(", ") || "void"})`;
}

/** The arguments of a call from the marshaller's `arguments`; `rest` is for a parameter without a source. */
export function unpackedArguments({ parameters }: Signature, rest: string): string {
  const unpack = ({ type, source }: CParameter): string => {
    if (!source) return rest;
    const needsCast = source.slot === "value.integer" || source.slot === "value.function";
    return `${needsCast ? `(${type})` : ""}arguments[${source.index}].${source.slot}`;
  };
  return parameters.map(unpack).join(", ");
}

/**
 * The statements that list a stub's parameters for the marshaller, and the name of that list. Each parameter
 * of the interface takes the next place, after a result if there is one.
 */
export function packedArguments({ parameters }: Signature): { statements: string[]; list: string } {
  const packed = parameters.flatMap(({ name, source }) => (source ? [{ name, ...source }] : []));
  const places = [...new Set(packed.map(({ index }) => index))];
  if (places.length === 0) return { statements: [], list: "NULL" };
  const assignments = packed.map(({ name, index, slot }) => {
    const member = slot === "value.pointer" ? "value.constPointer" : slot;
    return `_arguments[${places.indexOf(index)}].${member} = ${CASTS[slot] ?? ""}${name};`;
  });
  return {
    statements: [`mk_ipc_Argument _arguments[${places.length}];`, ...assignments],
    list: "_arguments",
  };
}

/** Suffixes can make two names equal, as with a string `x` and a parameter `xSize`. */
function signature(result: string, name: string, parameters: readonly CParameter[]): Signature {
  const taken = new Set<string>();
  const distinct = parameters.map((parameter) => {
    let free = parameter.name;
    while (taken.has(free)) free += "_";
    taken.add(free);
    return { ...parameter, name: free };
  });
  return { result, name, parameters: distinct };
}

function commandParameter({ prefix }: Prefixed): CParameter {
  return { type: `${prefix}_ServerCmdRef_t`, name: "_cmdRef", doc: "" };
}

function sizeParameter({ name }: Field, index: number): CParameter {
  return { type: "size_t", name: `${name}Size`, doc: "", source: { index, slot: "size" } };
}

function inputForm(field: Field, index: number, owner: Prefixed): CParameter[] {
  const { name, doc, type, bound } = field;
  const base = cType(type, owner);
  const source = { index, slot: "value.pointer" } as const;
  if (type.name === "string") return [{ type: "const char* LE_NONNULL", name: nameInC(name), doc, source }];
  if (bound !== undefined) {
    return [{ type: `const ${base}*`, name: `${name}Ptr`, doc, source }, sizeParameter(field, index)];
  }
  if (type.kind === "struct") return [{ type: `const ${base}* LE_NONNULL`, name: `${name}Ptr`, doc, source }];
  if (type.kind === "handler") {
    return [
      { type: base, name: `${name}Ptr`, doc, source: { index, slot: "value.function" } },
      { type: "void*", name: "contextPtr", doc: "", source: { index, slot: "extra" } },
    ];
  }
  return [{ type: base, name: nameInC(name), doc, source: { index, slot: slotOf(type) } }];
}

function outputForm(field: Field, index: number, owner: Prefixed): CParameter[] {
  const { name, doc, type, bound } = field;
  const source = { index, slot: "value.pointer" } as const;
  if (type.name === "string")
    return [{ type: "char*", name: nameInC(name), doc, source }, sizeParameter(field, index)];
  const pointer = { type: `${cType(type, owner)}*`, name: `${name}Ptr`, doc, source };
  if (bound === undefined) return [pointer];
  return [pointer, { type: "size_t*", name: `${name}SizePtr`, doc: "", source: { index, slot: "extra" } }];
}
