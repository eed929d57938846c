import { createHash } from "node:crypto";
import { importsAsHashed, withoutLayout } from "./legato16.ts";
import type { Api, Declaration, Definition, Field } from "./types.ts";

// The text below is part of the protocol: both ends of a connection must arrive at its very bytes.

type Contents = Pick<Api, "text" | "release" | "imports" | "definitions" | "types" | "functions" | "events">;

const texts = new WeakMap<Contents, string>();

export function protocolHash(api: Contents): string {
  return createHash("md5").update(hashedText(api)).digest("hex");
}

export function hashedText(api: Contents): string {
  if (api.release === "16.10") {
    return [...importsAsHashed(api), api].map(({ text }) => withoutLayout(text)).join("");
  }
  return `v3,${interfaceText(api)}`;
}

function interfaceText(api: Contents): string {
  const list = (declarations: readonly Declaration[]): string => declarations.map(declarationText).join(",");
  const text =
    texts.get(api) ??
    `<Interface Imports:[${api.imports.map((each) => interfaceText(each.api)).join(",")}] ` +
      `Definitions:[${list(api.definitions)}] Types:[${list(api.types)}] ` +
      `Functions:[${list(api.functions)}] Events:[${list(api.events)}]>`;
  texts.set(api, text);
  return text;
}

function declarationText(declaration: Declaration): string {
  const { name } = declaration;
  switch (declaration.kind) {
    case "define":
      return `Definition(u'${name}',${valueText(declaration)})`;
    case "enum":
    case "bitmask": {
      const items = declaration.items.map((item) => `NamedValue(u'${item.name}',${item.value})`);
      return `EnumType(u'${name}',[${items.join(", ")}])`;
    }
    case "reference":
      return `ReferenceType(${name})`;
    case "handler":
    case "struct":
      return `Type(u'${name}',${declaration.size})`;
    case "function":
      return `<Function ${declaration.result?.name ?? "None"} ${name}(${declaration.parameters.map(parameterText)})>`;
    case "event":
      return `<Event ${name}(${declaration.parameters.map(parameterText)})>`;
  }
}

function parameterText({ type, name, bound, direction }: Field): string {
  if (bound === undefined) return `<Parameter ${type.name} ${name} ${direction}>`;
  const kind = type.name === "string" ? "String" : "Array";
  return `<${kind}Parameter ${type.name} ${name}[${bound}] ${direction}>`;
}

const ESCAPES: Readonly<Record<string, string>> = { "\t": "\\t", "\n": "\\n", "\r": "\\r" };

export function valueText({ value, isWide }: Definition): string {
  if (typeof value === "bigint") return `${value}${isWide ? "L" : ""}`;
  const quote = value.includes("'") && !value.includes('"') ? '"' : "'";
  const escaped = value
    .replaceAll("\\", "\\\\")
    .replaceAll(quote, `\\${quote}`)
    .replace(/[^ -~]/g, (byte) => ESCAPES[byte] ?? `\\x${byte.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return quote + escaped + quote;
}
