import type { Api, ApiFunction } from "../../model/api/types.ts";
import {
  asyncSignature,
  canRespondLater,
  cType,
  functionSignature,
  handlerOf,
  handlerSignature,
  head,
  type Prefixed,
  packedArguments,
  respondSignature,
  type Signature,
  slotOf,
  unpackedArguments,
} from "./signatures.ts";
import { functionDefinition, identifier, indented } from "./text.ts";

// The code between users' functions and the marshaller. Each function here gives parts for `fileText`.

export interface End extends Prefixed {
  /** The name of its `mk_ipc_Api`. */
  readonly table: string;
}

/** It points at the name under which the interface is bound. Users' code may aim it elsewhere. */
export function instanceNamePointer(prefix: string): string {
  return `${prefix}_ServiceInstanceNamePtr`;
}

/** Once in each file, before the stubs of the interface's clients. */
export function sharedByClients(api: Api): string {
  return [
    `extern LE_SHARED __attribute__((weak)) mk_ipc_Dispatch ${directName(api)};`,
    `LE_SHARED __attribute__((weak)) mk_ipc_Shared ${sharedName(api)} = {${directName(api)}, NULL};`,
  ].join("\n");
}

export function clientStubs(end: End): string[] {
  const { api, prefix } = end;
  const client = `&mk_client_${prefix}`;
  const notifyCases = api.functions.flatMap((declared, id) => {
    const handler = handlerOf(declared);
    if (!handler) return [];
    const values = unpackedArguments(handlerSignature(handler, "", end), "context");
    return [`case ${id}: ((${cType(handler, end)})handler)(${values}); break;`];
  });
  const notify = notifyCases.length > 0 ? `mk_notify_${prefix}` : undefined;
  const notifyHead = `static void ${notify}(uint32_t id, mk_ipc_Argument* arguments, mk_ipc_Function handler, void* context)`;
  return [
    notify ? functionDefinition(notifyHead, ["(void)arguments;", ...switchOnId(notifyCases)]) : "",
    initialised(`static const mk_ipc_Client mk_client_${prefix}`, end, [
      `.notify = ${notify ?? "NULL"}`,
      `.shared = &${sharedName(api)}`,
      `.baseName = "${identifier(api.name)}"`,
    ]),
    functionDefinition(`void ${prefix}_ConnectService(void)`, [`mk_ipc_Connect(${client}, true);`]),
    functionDefinition(`le_result_t ${prefix}_TryConnectService(void)`, [
      `return (le_result_t)mk_ipc_Connect(${client}, false);`,
    ]),
    functionDefinition(`void ${prefix}_DisconnectService(void)`, [`mk_ipc_Disconnect(${client});`]),
    functionDefinition(
      `void ${prefix}_SetServerDisconnectHandler(${prefix}_DisconnectHandler_t handler, void* contextPtr)`,
      [`mk_ipc_OnServerLost(${client}, handler, contextPtr);`],
    ),
    ...api.functions.map((declared, id) => {
      const signature = functionSignature(declared, end);
      const member = resultMember(declared);
      return stub(signature, (list) => {
        const call = `mk_ipc_Call(${client}, ${id}, ${list})`;
        return member ? `return (${signature.result})${call}.${member};` : `${call};`;
      });
    }),
  ];
}

export function serverStubs(end: End, isAsync: boolean): string[] {
  const { api, prefix } = end;
  const server = `mk_server_${prefix}`;
  const relays = api.functions.flatMap((declared, id) => {
    const handler = handlerOf(declared);
    return handler ? [{ id, signature: handlerSignature(handler, `mk_relay_${prefix}_${id}`, end) }] : [];
  });
  const relayTable = relays.map(({ id, signature }) => `[${id}] = (mk_ipc_Function)${signature.name},`);
  return [
    `static mk_ipc_Server ${server};`,
    ...relays.map(({ id, signature }) => {
      const context = signature.parameters.at(-1)?.name;
      return `static ${stub(signature, (list) => `mk_ipc_Relay(&${server}, ${context}, ${id}, ${list});`)}`;
    }),
    relays.length > 0
      ? [`static const mk_ipc_Function mk_relays_${prefix}[] = {`, ...indented(relayTable), "};"].join("\n")
      : "",
    dispatcher(end, isAsync),
    initialised(`static mk_ipc_Server ${server}`, end, [
      `.dispatch = mk_dispatch_${prefix}`,
      `.relays = ${relays.length > 0 ? `mk_relays_${prefix}` : "NULL"}`,
      `.isAsync = ${isAsync}`,
    ]),
    functionDefinition(`void ${prefix}_AdvertiseService(void)`, [`mk_ipc_Advertise(&${server});`]),
    functionDefinition(`le_msg_ServiceRef_t ${prefix}_GetServiceRef(void)`, [`return ${server}.service;`]),
    functionDefinition(`le_msg_SessionRef_t ${prefix}_GetClientSessionRef(void)`, [
      `return ${server}.session;`,
    ]),
    ...api.functions.flatMap((declared, id) => {
      if (!isAsync || !canRespondLater(declared)) return [];
      const signature = respondSignature(declared, end);
      const command = signature.parameters[0]?.name;
      return [stub(signature, (list) => `mk_ipc_Respond(&${server}, ${command}, ${id}, ${list});`)];
    }),
  ];
}

/** Clients that are loaded later find this, and then call the server without any message. */
export function directEntry({ api, prefix }: Prefixed): string[] {
  return [
    `LE_SHARED mk_ipc_Dispatch ${directName(api)};`,
    functionDefinition(dispatchHead(directName(api)), [
      `return mk_dispatch_${prefix}(id, arguments, command);`,
    ]),
  ];
}

/** The 1 is the version of `mk_ipc_Dispatch`: libraries of two versions do not find each other, and use IPC. */
export function directName({ name, hash }: Api): string {
  return `mk_direct1_${identifier(name)}_${hash}`;
}

/** The 1 is the version of `mk_ipc_Shared` and of the tickets that it leads to. */
function sharedName({ name, hash }: Api): string {
  return `mk_shared1_${identifier(name)}_${hash}`;
}

/** Stubs are not optimised, so `register` is what keeps their parameters from being stored and loaded again. */
function stub(signature: Signature, call: (list: string) => string): string {
  const parameters = signature.parameters.map((each) => ({ ...each, type: `register ${each.type}` }));
  const { statements, list } = packedArguments(signature);
  return functionDefinition(head({ ...signature, parameters }), [...statements, call(list)]);
}

function dispatchHead(name: string): string {
  return `mk_ipc_Value ${name}(register uint32_t id, register mk_ipc_Argument* arguments, void* command)`;
}

function dispatcher(end: End, isAsync: boolean): string {
  const cases = end.api.functions.map((declared, id) => {
    const respondsLater = isAsync && canRespondLater(declared);
    const signature = respondsLater ? asyncSignature(declared, end) : functionSignature(declared, end);
    const call = `${signature.name}(${unpackedArguments(signature, "command")})`;
    const member = respondsLater ? undefined : resultMember(declared);
    const assignment = member ? `result.${member} = ${member === "integer" ? "(uint64_t)" : ""}` : "";
    return `case ${id}: ${assignment}${call}; break;`;
  });
  return functionDefinition(`static ${dispatchHead(`mk_dispatch_${end.prefix}`)}`, [
    "mk_ipc_Value result = {0};",
    "(void)arguments;",
    "(void)command;",
    ...switchOnId(cases),
    "return result;",
  ]);
}

function resultMember({ result }: ApiFunction): string | undefined {
  return result && slotOf(result).replace("value.", "");
}

function switchOnId(cases: readonly string[]): string[] {
  return ["switch (id)", "{", ...indented([...cases, "default: break;"]), "}"];
}

function initialised(variable: string, { table, prefix }: End, members: readonly string[]): string {
  const all = [
    `.api = &${table}`,
    `.prefix = "${prefix}"`,
    `.instanceName = &${instanceNamePointer(prefix)}`,
    ...members,
  ];
  return [`${variable} = {`, ...indented(all.map((member) => `${member},`)), "};"].join("\n");
}
