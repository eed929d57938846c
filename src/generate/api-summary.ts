import { valueText } from "../model/api/hash.ts";
import type { Api, ApiType, Declaration, Field } from "../model/api/types.ts";

/** The interface as it was understood: without comments, with every value worked out. */
export function apiSummary(api: Api): string {
  const declarations = [...api.definitions, ...api.types, ...api.functions];
  const lines = [
    `// hash ${api.hash}, message size ${api.messageSize}`,
    ...api.imports.map((each) => `USETYPES ${each.api.name};`),
    ...declarations.map((each) => `${each.kind.toUpperCase()} ${declarationText(each, api)};`),
  ];
  return `${lines.join("\n")}\n`;
}

function declarationText(declaration: Declaration, api: Api): string {
  const typeText = (type: ApiType): string =>
    type.kind === "basic" || type.owner === api.name ? type.name : `${type.owner}.${type.name}`;
  const fieldText = ({ type, name, bound }: Field): string =>
    `${typeText(type)} ${name}${bound === undefined ? "" : `[${bound}]`}`;
  const { name } = declaration;
  switch (declaration.kind) {
    case "define":
      return `${name} = ${valueText({ ...declaration, isWide: false })}`;
    case "enum":
    case "bitmask":
      return `${name} { ${declaration.items.map((item) => `${item.name} = ${item.value}`).join(", ")} }`;
    case "reference":
      return name;
    case "struct":
      return `${name} { ${declaration.members.map((member) => `${fieldText(member)};`).join(" ")} }`;
    default: {
      const result = declaration.kind === "function" && declaration.result;
      const parameters = declaration.parameters.map((field) => `${fieldText(field)} ${field.direction}`);
      return `${result ? `${typeText(result)} ` : ""}${name}(${parameters.join(", ")})`;
    }
  }
}
