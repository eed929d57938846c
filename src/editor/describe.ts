import { basename } from "node:path";
import { clientText, connectionsOf, serverText } from "../check/connections.ts";
import { valueText } from "../model/api/hash.ts";
import type { Api, ApiType } from "../model/api/types.ts";
import type { Endpoint, Model } from "../model/types.ts";
import type { SectionSpec, ValueType } from "../syntax/definition/sections/spec.ts";
import { type ApiSymbol, type Declared, partsOf, topLevelOf } from "./declarations.ts";

// Markdown for hovers and completion items. It is kept plain enough to read where it is not rendered.

const MOST_LISTED = 20;

const ROLES = { server: "Server", client: "Client", types: "Types" } as const;

export function describeSection(name: string, spec: SectionSpec): string {
  const heading = `**${name}**`;
  if (spec.shape === "retired") return paragraphs(heading, `Not supported; ${spec.doc}.`);
  if (spec.shape === "value") {
    const fallback = spec.default === undefined ? "none" : valueInWords(spec.default);
    return paragraphs(heading, spec.doc, `Default: ${fallback}.`, rangeOf(spec.value));
  }
  const options = Object.keys(spec.options ?? {}).map((option) => `[${option}]`);
  const sections = Object.entries(spec.sections ?? {}).filter(([, inner]) => inner.shape !== "retired");
  return paragraphs(
    heading,
    spec.doc,
    listed("Options", options),
    listed(
      "Holds",
      sections.map(([key]) => key),
    ),
  );
}

export function describeDeclared(declared: Declared, model: Model): string {
  const heading = (what: string): string => `${what} **${declared.name}**`;
  switch (declared.kind) {
    case "app": {
      const { version, endpoints } = declared.app;
      const externs = endpoints.filter(({ isExtern }) => isExtern);
      return paragraphs(heading("App") + (version && `, version ${version}`), ...rolesOf(externs));
    }
    case "executable":
      return paragraphs(heading("Executable"), listed("Loads", namesOf(declared.executable.components)));
    case "component":
      return paragraphs(heading("Component"), ...rolesOf(declared.component.interfaces));
    case "extern": {
      const { role, api } = declared.endpoint;
      const bindings = bindingsOf(model, (endpoint) => endpoint === declared.endpoint);
      return paragraphs(heading(ROLES[role]), ...bindings, api && describeApi(api));
    }
    case "interface": {
      const bindings = bindingsOf(model, ({ built }) => built?.use === declared.use);
      return paragraphs(heading(ROLES[declared.use.role]), ...bindings, describeApi(declared.use.api));
    }
    case "api":
      return describeApi(declared.api);
    case "symbol":
      return describeSymbol(declared.symbol, declared.api);
    case "variable":
      return describeVariable(declared.name, model.variables[declared.name]);
  }
}

export function describeVariable(name: string, value: string | undefined): string {
  return paragraphs(`Variable **${name}**`, typeof value === "string" ? code(value, "") : "Not set.");
}

export function describeSymbol(symbol: ApiSymbol, api: Api): string {
  return paragraphs(code(signatureOf(symbol, api)), symbol.doc);
}

/** As it would be written in `api`, with its constants worked out. */
export function signatureOf(symbol: ApiSymbol, api: Api): string {
  const { name } = symbol;
  const typeName = (type: ApiType): string => {
    return type.kind === "basic" || type.owner === api.name ? type.name : `${type.owner}.${type.name}`;
  };
  const parts = partsOf(symbol).map((part) => signatureOf(part, api));
  switch (symbol.kind) {
    case "define":
      return `DEFINE ${name} = ${typeof symbol.value === "bigint" ? symbol.value : valueText(symbol)}`;
    case "item":
      return `${name} = ${symbol.value}`;
    case "field": {
      const bound = symbol.bound === undefined ? "" : `[${symbol.bound}]`;
      return `${typeName(symbol.type)} ${name}${bound}${symbol.direction === "OUT" ? " OUT" : ""}`;
    }
    case "reference":
      return `REFERENCE ${name}`;
    case "enum":
    case "bitmask":
      return `${symbol.kind.toUpperCase()} ${name} { ${shortened(parts).join(", ")} }`;
    case "struct":
      return `STRUCT ${name} { ${shortened(parts).join("; ")}; }`;
    case "function":
      return `FUNCTION ${symbol.result ? `${typeName(symbol.result)} ` : ""}${name}(${parts.join(", ")})`;
    case "handler":
    case "event":
      return `${symbol.kind.toUpperCase()} ${name}(${parts.join(", ")})`;
  }
}

function describeApi(api: Api): string {
  const calls = topLevelOf(api).filter(({ kind }) => kind === "function" || kind === "event");
  const protocol = api.isBroken
    ? "has errors"
    : `protocol \`${api.hash}\`, ${api.messageSize} bytes a message`;
  return paragraphs(
    `\`${basename(api.path)}\`: ${protocol}.`,
    api.doc.split("\n\n")[0],
    calls.length > 0 ? code(shortened(calls.map((call) => signatureOf(call, api))).join("\n")) : undefined,
  );
}

function bindingsOf(model: Model, isMeant: (endpoint: Endpoint) => boolean): (string | undefined)[] {
  const connections = connectionsOf(model);
  const asClient = connections.filter(({ client }) => client && isMeant(client.endpoint));
  const asServer = connections.filter(({ server }) => server && isMeant(server.endpoint));
  return [listed("Bound to", asClient.map(serverText)), listed("Serves", asServer.map(clientText))];
}

function rolesOf(interfaces: readonly { name: string; role: string }[]): (string | undefined)[] {
  const named = (role: string): string[] => namesOf(interfaces.filter((each) => each.role === role));
  return [listed("Serves", named("server")), listed("Calls", named("client"))];
}

function rangeOf(type: ValueType): string | undefined {
  switch (type.type) {
    case "integer":
      return `Range: ${type.min} to ${type.max}${type.allowsNever ? ", or `never`" : ""}. \`K\` multiplies by 1024.`;
    case "boolean":
      return listed("Values", ["true", "false"]);
    case "choice":
      return listed("Values", type.values, type.values.length);
    case "text":
      return listed("Values include", type.values ?? []);
  }
}

function valueInWords(value: string | number | boolean): string {
  const isWholeK = typeof value === "number" && value > 1024 && value % 1024 === 0;
  return `\`${value}\`${isWholeK ? ` (\`${value / 1024}K\`)` : ""}`;
}

function namesOf(items: readonly { name: string }[]): string[] {
  return items.map(({ name }) => name);
}

function listed(label: string, words: readonly string[], most = MOST_LISTED): string | undefined {
  const shown = shortened(
    words.map((word) => `\`${word}\``),
    most,
  );
  return words.length > 0 ? `${label}: ${shown.join(", ")}.` : undefined;
}

function shortened(items: readonly string[], most = MOST_LISTED): readonly string[] {
  return items.length > most ? [...items.slice(0, most), `and ${items.length - most} more`] : items;
}

function code(text: string, language = "legato-api"): string {
  return `\`\`\`${language}\n${text}\n\`\`\``;
}

function paragraphs(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join("\n\n");
}
