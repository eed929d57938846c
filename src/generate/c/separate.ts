import type { Api, ApiFunction } from "../../model/api/types.ts";
import type { Release } from "../../toolchain/release.ts";
import {
  basePrefix,
  commonHeader,
  guarded,
  headerName,
  importIncludes,
  type Side,
  sideHeader,
} from "./headers.ts";
import { marshallerFiles, wireFormat } from "./marshaller.ts";
import { asyncSignature, canRespondLater, functionSignature, head, respondSignature } from "./signatures.ts";
import {
  clientStubs,
  directEntry,
  type End,
  instanceNamePointer,
  serverStubs,
  sharedByClients,
} from "./stubs.ts";
import { table, tableName } from "./table.ts";
import { docComment, fileText, functionDefinition, identifier, include, stringLiteral } from "./text.ts";

// The separate files of the ifgen command. Makefiles ask for all sorts of subsets, so each file needs as few
// of the others as it can: a header holds its own types, and a C file its own copy of the marshaller.

export interface SeparateOptions {
  readonly api: Api;
  /** As an identifier, the prefix of C names. */
  readonly name: string;
  /** The prefix of the files' names. */
  readonly fileStem: string;
  readonly serviceName: string;
  readonly release: Release;
  readonly isAsync: boolean;
  readonly isDirect: boolean;
  /** The text of a file in the marshaller's folder. */
  readonly readMarshaller: (file: string) => string;
}

/** By what follows `NAME_` in the file's name. */
export const SEPARATE_FILES = {
  "common.h": commonFile,
  "interface.h": (options): string => headerFile(options, "interface"),
  "server.h": (options): string => headerFile(options, "server"),
  "messages.h": messagesFile,
  "service.h": serviceFile,
  "client.c": clientFile,
  "commonclient.c": commonClientFile,
  "server.c": serverFile,
  "stub.c": stubFile,
} as const satisfies Record<string, (options: SeparateOptions) => string>;

function commonFile({ api, release }: SeparateOptions): string {
  return fileText(commonHeader({ api, prefix: basePrefix(api) }, release, [importIncludes(api, "common")]));
}

function headerFile({ api, name, release, isAsync }: SeparateOptions, side: Side): string {
  const base = basePrefix(api);
  const common = commonHeader({ api, prefix: base }, release, []);
  const parts = sideHeader({ api, prefix: identifier(name), base, side, isAsync }, common);
  return fileText([docComment(api.doc).join("\n"), ...parts]);
}

/** For code that reads or writes the messages itself. */
function messagesFile({ api }: SeparateOptions): string {
  const base = basePrefix(api);
  return fileText(
    guarded(`${base.toUpperCase()}_MESSAGES_H_INCLUDE_GUARD`, [
      "#include <stdint.h>",
      `#define _MAX_MSG_SIZE ${api.messageSize}`,
      "typedef struct __attribute__((packed))\n{\n    uint32_t id;\n    uint8_t buffer[_MAX_MSG_SIZE];\n} _Message_t;",
      api.functions.map(({ name }, id) => `#define _MSGID_${base}_${name} ${id}`).join("\n"),
    ]),
  );
}

function serviceFile(options: SeparateOptions): string {
  const prefix = identifier(options.name);
  const pointer = instanceNamePointer(prefix);
  return fileText(
    guarded(`${prefix.toUpperCase()}_SERVICE_H_INCLUDE_GUARD`, [
      `#define PROTOCOL_ID_STR "${options.api.hash}"`,
      namedByBuildOr(
        [`extern const char** ${pointer};`, `#define SERVICE_INSTANCE_NAME (*${pointer})`],
        [`#define SERVICE_INSTANCE_NAME ${stringLiteral(options.serviceName)}`],
      ),
    ]),
  );
}

function namedByBuildOr(named: readonly string[], otherwise: readonly string[]): string {
  return ["#ifdef MK_TOOLS_BUILD", ...named, "#else", ...otherwise, "#endif"].join("\n");
}

function clientFile(options: SeparateOptions): string {
  const end = endOf(options);
  // The start-up code that Legato's own tools write calls this.
  const initHead = `void ${end.prefix}_InitOnceCommonData(void)`;
  return fileText([
    ...preamble(options, "client"),
    sharedByClients(end.api),
    ...clientStubs(end),
    `${initHead};`,
    functionDefinition(initHead, []),
  ]);
}

function commonClientFile({ api, name }: SeparateOptions): string {
  return fileText([
    `/* ${identifier(name)}_client.c needs nothing from here. This file is for the makefiles that compile it. */`,
    `typedef int ${basePrefix(api)}_NoCommonClient_t;`,
  ]);
}

function serverFile(options: SeparateOptions): string {
  const end = endOf(options);
  return fileText([
    ...preamble(options, "server"),
    ...serverStubs(end, options.isAsync),
    ...(options.isDirect ? directEntry(end) : []),
  ]);
}

function endOf({ api, name }: SeparateOptions): End {
  const prefix = identifier(name);
  return { api, prefix, table: tableName(prefix) };
}

function preamble(options: SeparateOptions, role: "client" | "server"): string[] {
  const end = endOf(options);
  const pointer = instanceNamePointer(end.prefix);
  const headers = ["mk_ipc.h", "mk_codec.h", wireFormat(options.release).header, "internal.h", "calls.h"];
  const marshaller = [...headers, ...marshallerFiles([role])].map((file) =>
    options
      .readMarshaller(file)
      .replace(/^#include "(mk_ipc|mk_codec|internal|calls|wire.*)\.h"\n/gm, "")
      .trim(),
  );
  return [
    include("legato.h"),
    `#define MK_IPC_LINKAGE static __attribute__((unused))\n#define MK_IPC_${role.toUpperCase()}_ONLY`,
    ...marshaller,
    include(headerName(options.fileStem, role === "server" ? "server" : "interface")),
    namedByBuildOr(
      [`extern const char** ${pointer};`],
      [
        `static const char* mk_instanceName = ${stringLiteral(options.serviceName)};`,
        `static const char** ${pointer} = &mk_instanceName;`,
      ],
    ),
    table(end, [role], options.release),
  ];
}

/** A server that does nothing yet, for its author to fill in. */
function stubFile(options: SeparateOptions): string {
  const end = endOf(options);
  const definitions = end.api.functions.map((declared) => {
    const respondsLater = options.isAsync && canRespondLater(declared);
    const signature = respondsLater ? asyncSignature(declared, end) : functionSignature(declared, end);
    const unused = signature.parameters.map(({ name }) => `(void)${name};`);
    const ending = respondsLater
      ? [`/* Answer with ${respondSignature(declared, end).name}(). */`]
      : returnNothing(declared);
    return [...docComment(declared.doc), functionDefinition(head(signature), [...unused, ...ending])].join(
      "\n",
    );
  });
  const includes = [include("legato.h"), include(headerName(options.fileStem, "server"))].join("\n");
  return `${[includes, ...definitions].join("\n\n")}\n`;
}

function returnNothing({ result }: ApiFunction): string[] {
  if (!result) return [];
  if (result.name === "le_result_t") return ["return LE_NOT_IMPLEMENTED;"];
  return [result.kind === "reference" ? "return NULL;" : "return 0;"];
}
