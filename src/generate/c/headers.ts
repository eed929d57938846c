import { nameInC } from "../../model/api/reserved.ts";
import type { Api, Definition, EnumType, Field, Named, NamedType } from "../../model/api/types.ts";
import { isAtLeast, type Release } from "../../toolchain/release.ts";
import {
  asyncSignature,
  canRespondLater,
  cType,
  functionSignature,
  handlerSignature,
  head,
  type Prefixed,
  respondSignature,
  type Signature,
} from "./signatures.ts";
import { byteLiteral, docComment, identifier, include, indented, integerLiteral } from "./text.ts";

// Each function here gives the parts of a header, for `fileText`.

export type Side = "interface" | "server";

export interface HeaderOptions extends Prefixed {
  /** The prefix of the types in the common header, which aliases share. */
  readonly base: string;
  readonly side: Side;
  readonly isAsync: boolean;
}

/** Generated units declare the little that they need of legato.h themselves. */
const INCLUDE_LEGATO = ["#ifndef MK_WITHOUT_LEGATO_H", include("legato.h"), "#endif"].join("\n");

const DEFINE_NONNULL = ["#ifndef LE_NONNULL", "#define LE_NONNULL", "#endif"].join("\n");

export function headerName(prefix: string, kind: Side | "common"): string {
  return `${prefix}_${kind}.h`;
}

/** The types and constants. The headers of the imports must have been included. */
export function commonHeader(owner: Prefixed, release: Release, includes: readonly string[]): string[] {
  const { api } = owner;
  const upper = owner.prefix.toUpperCase();
  return guarded(`${upper}_COMMON_H_INCLUDE_GUARD`, [
    INCLUDE_LEGATO,
    isAtLeast(release, "17.07") ? "" : DEFINE_NONNULL,
    ...includes,
    `#define IFGEN_${upper}_PROTOCOL_ID "${api.hash}"\n#define IFGEN_${upper}_MSG_SIZE ${api.messageSize}`,
    ...api.definitions.map((each) =>
      documented(each.doc, `#define ${constantName(each, owner)} ${constant(each)}`),
    ),
    ...withCLinkage(api.types.map((type) => typeDefinition(type, owner, release))),
  ]);
}

export function importIncludes({ imports }: Api, kind: Side | "common"): string {
  return imports.map(({ api }) => include(headerName(api.name, kind))).join("\n");
}

/** `common` includes the common header, or is its text. Both sides have one guard: the first included counts. */
export function sideHeader(options: HeaderOptions, common: readonly string[]): string[] {
  const { api, prefix, side } = options;
  return guarded(`${prefix.toUpperCase()}_INTERFACE_H_INCLUDE_GUARD`, [
    importIncludes(api, side),
    ...common,
    aliases(options),
    ...withCLinkage(side === "server" ? serverPrototypes(options) : clientPrototypes(options)),
  ]);
}

export function guarded(guard: string, parts: readonly string[]): string[] {
  return [`#ifndef ${guard}\n#define ${guard}`, ...parts, "#endif"];
}

/** The prefix of an interface that has no alias. */
export function basePrefix(api: Api): string {
  return identifier(api.name);
}

function withCLinkage(parts: readonly string[]): string[] {
  return ['#ifdef __cplusplus\nextern "C" {\n#endif', ...parts, "#ifdef __cplusplus\n}\n#endif"];
}

function documented(doc: string, text: string): string {
  return [...docComment(doc), text].join("\n");
}

function constantName({ name }: Named, { api, prefix }: Prefixed): string {
  return `${prefix.toUpperCase()}_${api.release === "16.10" ? name.toUpperCase() : name}`;
}

function constant({ value }: Definition): string {
  return typeof value === "string" ? byteLiteral(value) : integerLiteral(value);
}

function typeDefinition(type: NamedType, owner: Prefixed, release: Release): string {
  const name = cType(type, owner);
  switch (type.kind) {
    case "enum":
    case "bitmask":
      return documented(type.doc, enumDefinition(type, owner, release));
    case "reference":
      return documented(type.doc, `typedef struct ${owner.prefix}_${type.name}* ${name};`);
    case "struct": {
      const members = type.members.flatMap((member) => [
        ...docComment(member.doc),
        ...memberLines(member, owner),
      ]);
      return documented(type.doc, ["typedef struct", "{", ...indented(members), `} ${name};`].join("\n"));
    }
    case "handler":
      return prototype(type.doc, handlerSignature(type, `(*${name})`, owner), "typedef ");
  }
}

/** Bitmasks were enums before 19.11. */
function isCEnum({ kind, items }: EnumType, release: Release): boolean {
  return kind === "enum" || (items.length > 0 && !isAtLeast(release, "19.11"));
}

function enumDefinition(type: EnumType, owner: Prefixed, release: Release): string {
  const isEnum = isCEnum(type, release);
  const items = type.items.flatMap((item, index) => {
    const { value, doc } = item;
    const name = constantName(item, owner);
    // In gnu89 on 32 bits, a decimal number this large draws a warning.
    const isHex = type.kind === "bitmask" || value >= 2 ** 31;
    const literal = isHex ? `0x${value.toString(16)}` : integerLiteral(value);
    const comma = index < type.items.length - 1 ? "," : "";
    return [...docComment(doc), isEnum ? `${name} = ${literal}${comma}` : `#define ${name} ${literal}`];
  });
  const name = cType(type, owner);
  if (isEnum) return ["typedef enum", "{", ...indented(items), `} ${name};`].join("\n");
  return [`typedef uint${type.size * 8}_t ${name};`, ...items].join("\n");
}

function memberLines({ name, type, bound }: Field, owner: Prefixed): string[] {
  const declared = `${cType(type, owner)} ${nameInC(name)}`;
  if (bound === undefined) return [`${declared};`];
  return type.name === "string"
    ? [`${declared}[${bound} + 1];`]
    : [`${declared}[${bound}];`, `size_t ${name}Count;`];
}

/** Under an alias, both its names and the file's work. */
function aliases(options: HeaderOptions): string {
  const { api, prefix, base } = options;
  if (prefix === base) return "";
  const original = { api, prefix: base };
  const constants = [...api.definitions, ...api.types.flatMap((type) => ("items" in type ? type.items : []))];
  return [
    ...(prefix.toUpperCase() === base.toUpperCase()
      ? []
      : constants.map((each) => `#define ${constantName(each, options)} ${constantName(each, original)}`)),
    ...api.types.map((type) => `typedef ${cType(type, original)} ${cType(type, options)};`),
  ].join("\n");
}

function prototype(doc: string, signature: Signature, keyword = ""): string {
  const parameters = signature.parameters
    .filter((each) => each.doc)
    .map((each) => `@param ${each.name} ${each.doc}`);
  return documented([doc, ...parameters].join("\n").trim(), `${keyword}${head(signature)};`);
}

function clientPrototypes(owner: Prefixed): string[] {
  const { api, prefix } = owner;
  return [
    `typedef void (*${prefix}_DisconnectHandler_t)(void*);`,
    documented(
      "Connects this thread, waiting for the server. Connects are counted.",
      `void ${prefix}_ConnectService(void);`,
    ),
    documented(
      "Connects this thread, or gives LE_UNAVAILABLE, LE_NOT_PERMITTED (not bound) or LE_COMM_ERROR.",
      `le_result_t ${prefix}_TryConnectService(void);`,
    ),
    documented(
      "Sets what this thread runs if it loses the server. The process ends when the handler returns.",
      `void ${prefix}_SetServerDisconnectHandler(${prefix}_DisconnectHandler_t handler, void* contextPtr);`,
    ),
    documented("Undoes one connect of this thread.", `void ${prefix}_DisconnectService(void);`),
    ...api.functions.map((each) => prototype(each.doc, functionSignature(each, owner))),
  ];
}

function serverPrototypes(options: HeaderOptions): string[] {
  const { api, prefix, isAsync } = options;
  return [
    isAsync ? `typedef struct ${prefix}_ServerCmd* ${prefix}_ServerCmdRef_t;` : "",
    documented(
      "Offers the service. Requests are then served by this thread.",
      `void ${prefix}_AdvertiseService(void);`,
    ),
    `le_msg_ServiceRef_t ${prefix}_GetServiceRef(void);`,
    documented(
      "The client whose request, or whose leaving, is being handled; otherwise NULL.",
      `le_msg_SessionRef_t ${prefix}_GetClientSessionRef(void);`,
    ),
    ...api.functions.flatMap((each) =>
      isAsync && canRespondLater(each)
        ? [prototype(each.doc, asyncSignature(each, options)), prototype("", respondSignature(each, options))]
        : [prototype(each.doc, functionSignature(each, options))],
    ),
  ];
}
