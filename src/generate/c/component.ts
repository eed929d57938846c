import { allImports } from "../../model/api/imports.ts";
import type { Api } from "../../model/api/types.ts";
import type { ApiUse, Component } from "../../model/types.ts";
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
import {
  INCLUDE_STAND_IN,
  initDeclarations,
  instanceNameVariable,
  logVariables,
  queueInit,
  registerForLogging,
} from "./startup.ts";
import {
  clientStubs,
  directEntry,
  directName,
  instanceNamePointer,
  serverStubs,
  sharedByClients,
} from "./stubs.ts";
import { table, tableName } from "./table.ts";
import { fileText, functionDefinition, identifier, include, stringLiteral } from "./text.ts";

type Interfaces = Pick<Component, "name" | "interfaces">;

export interface UnitOptions {
  readonly release: Release;
  /** Its library names its own interfaces, so that any program can load it. */
  readonly standAlone: boolean;
}

/** Stubs only pass their arguments on, and optimising them would take longer than all the rest. */
const DO_NOT_OPTIMISE = [
  "#ifdef __clang__",
  "#pragma clang optimize off",
  "#else",
  '#pragma GCC optimize("O0")',
  "#endif",
].join("\n");

/** A system's components use the same few interfaces over and over. An Api belongs to one release. */
const headerTexts = new WeakMap<Api, Map<string, string>>();

/** By file name. They belong together in one folder, which is this component's alone. */
export function componentHeaders({ name, interfaces }: Interfaces, release: Release): Map<string, string> {
  const headers = new Map<string, string>();
  const add = (file: string, api: Api, variant: string, parts: () => string[]): void => {
    if (headers.has(file)) return;
    const texts = headerTexts.get(api) ?? new Map<string, string>();
    const text = texts.get(`${file} ${variant}`) ?? fileText(parts());
    headerTexts.set(api, texts.set(`${file} ${variant}`, text));
    headers.set(file, text);
  };
  const addSide = (api: Api, fileStem: string, base: string, side: Side, isAsync: boolean): void => {
    const common = headerName(base, "common");
    add(common, api, "", () =>
      commonHeader({ api, prefix: identifier(base) }, release, [importIncludes(api, "common")]),
    );
    const options = { api, prefix: identifier(fileStem), base: identifier(base), side, isAsync };
    add(headerName(fileStem, side), api, `${base} ${isAsync}`, () => sideHeader(options, [include(common)]));
  };

  // An import asks for the side of whoever imports it. Where the component itself uses that interface, both
  // names lead to the side that it uses; otherwise the wrong one could come first and hide it.
  const owned = interfaces.filter(({ role }) => role !== "types");
  for (const use of owned) addSide(use.api, use.name, baseOf(use, interfaces), sideOf(use), use.async);
  for (const use of owned) {
    const other = headerName(use.name, sideOf(use) === "server" ? "interface" : "server");
    if (!headers.has(other)) headers.set(other, fileText([includeOf(use)]));
  }
  for (const use of interfaces) addSide(use.api, use.name, baseOf(use, interfaces), sideOf(use), use.async);
  for (const use of interfaces) {
    for (const api of allImports(use.api)) addSide(api, api.name, api.name, sideOf(use), false);
  }

  const ordered = ["types", "client", "server"].flatMap((role) =>
    interfaces.filter((use) => use.role === role),
  );
  const guard = `${name.toUpperCase()}_COMPONENT_INTERFACE_H_INCLUDE_GUARD`;
  return headers.set("interfaces.h", fileText(guarded(guard, [ordered.map(includeOf).join("\n")])));
}

/** All of a component's generated code: tables, stubs and the constructor of its library. */
export function componentUnit(
  { name, interfaces }: Interfaces,
  { release, standAlone }: UnitOptions,
): string {
  const clients = interfaces.filter(({ role }) => role === "client");
  const servers = interfaces.filter(({ role }) => role === "server");
  const uses = [...clients, ...servers];
  const owners = uses.filter((use) => uses.find(({ api }) => api === use.api) === use);
  const tables = owners.map(({ api, name }) => {
    const sharers = uses.filter((use) => use.api === api);
    const roles = sharers.map(({ role }) => (role === "server" ? "server" : "client"));
    return table({ api, prefix: identifier(name) }, roles, release);
  });
  const stubs = uses.flatMap((use) => {
    const prefix = identifier(use.name);
    const owner = owners.find(({ api }) => api === use.api) ?? use;
    const end = { api: use.api, prefix, table: tableName(identifier(owner.name)) };
    const firstDirect = servers.find((each) => each.direct && directName(each.api) === directName(use.api));
    return [
      instanceName(name, use, standAlone),
      ...(use.role === "client" ? clientStubs(end) : serverStubs(end, use.async)),
      ...(firstDirect === use ? directEntry(end) : []),
    ];
  });
  const start = (group: readonly ApiUse[], action: string): string[] =>
    group.filter((use) => !use.manualStart).map((use) => `${identifier(use.name)}_${action}();`);

  return fileText([
    [INCLUDE_STAND_IN, include("mk_codec.h"), ...uses.map(includeOf)].join("\n"),
    // Some codecs of structs are worth optimising.
    ...tables,
    DO_NOT_OPTIMISE,
    // Their weak references to [direct] servers must come before those servers' definitions.
    ...new Set(clients.map(({ api }) => sharedByClients(api))),
    ...stubs,
    logVariables(name),
    ...initDeclarations(name, release),
    functionDefinition("__attribute__((constructor)) static void mk_StartComponent(void)", [
      ...start(servers, "AdvertiseService"),
      ...start(clients, "ConnectService"),
      registerForLogging(name, release),
      ...queueInit(name, release),
    ]),
  ]);
}

function sideOf({ role }: ApiUse): Side {
  return role === "server" ? "server" : "interface";
}

function includeOf(use: ApiUse): string {
  return include(headerName(use.name, sideOf(use)));
}

/** Two different files of one name cannot both give it to their types, so an alias then stands alone. */
function baseOf(use: ApiUse, all: readonly ApiUse[]): string {
  const namesakes = all.filter(({ api }) => basePrefix(api) === basePrefix(use.api));
  const holder = namesakes.find(({ name, api }) => name === api.name) ?? namesakes[0];
  return holder?.api.hash === use.api.hash ? use.api.name : use.name;
}

function instanceName(component: string, { name }: ApiUse, standAlone: boolean): string {
  const prefix = identifier(name);
  const variable = instanceNameVariable(component, prefix);
  return [
    standAlone
      ? `static const char* ${variable} = ${stringLiteral(name)};`
      : `extern LE_SHARED const char* ${variable};`,
    `const char** ${instanceNamePointer(prefix)} = &${variable};`,
  ].join("\n");
}
