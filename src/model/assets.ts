import { type AssetFieldNode, isAssetSection, parseAssets } from "../syntax/definition/assets.ts";
import { isQuoted } from "../syntax/definition/scope.ts";
import { LARGEST_INTEGER } from "../syntax/definition/sections/spec.ts";
import type { Definition, Word } from "../syntax/definition/tree.ts";
import { error } from "../text/diagnostic.ts";
import { textOf } from "../text/files.ts";
import type { Reader } from "./reader.ts";
import { BOOLEANS, rejectWord } from "./settings.ts";
import type { Asset, AssetField, AssetType } from "./types.ts";

// The data that a component shares with AirVantage, which only Legato 16.10 declares in definition files.

const TYPES: readonly AssetType[] = ["bool", "int", "float", "string"];

const FLOAT = /^[+-]?\d+(?:\.\d*)?(?:e[+-]?\d+)?$/i;

export function readAssets({ diagnostics }: Definition, reader: Reader): Asset[] {
  if (reader.options.sdk.release !== "16.10") return [];
  return diagnostics.filter(isAssetSection).flatMap(({ span }) => {
    const nodes = span ? parseAssets(textOf(span.file, reader.files) ?? "", span) : [];
    if (!Array.isArray(nodes)) {
      reader.report(nodes);
      return [];
    }
    return nodes.map(({ name, fields }) => ({
      name: reader.scope.unquote(name.text),
      fields: fields.map((field) => readField(field, reader)),
    }));
  });
}

function readField(node: AssetFieldNode, reader: Reader): AssetField {
  const name = reader.scope.unquote(node.name.text);
  const type = node.type && readType(node.type, reader);
  return {
    kind: node.kind,
    name,
    type,
    value: type && node.value && readDefault(name, type, node.value, reader),
  };
}

function readType(word: Word, reader: Reader): AssetType | undefined {
  return TYPES.find((type) => type === word.text) ?? rejectWord("type", word, TYPES, reader);
}

function readDefault(name: string, type: AssetType, word: Word, reader: Reader): AssetField["value"] {
  const { text, span } = word;
  const reject = (wanted: string): undefined => {
    reader.report(error("invalid-value", `'${name}' takes ${wanted}, not ${text}`, span));
  };
  switch (type) {
    case "bool":
      return BOOLEANS.get(text) ?? rejectWord(name, word, [...BOOLEANS.keys()], reader);
    case "string":
      return isQuoted(text) ? reader.scope.unquote(text) : reject("text in quotes");
    case "float":
      return FLOAT.test(text) ? text : reject("a number such as 1.5");
    case "int": {
      const [, digits, unit] = /^([+-]?\d+)(K?)$/.exec(text) ?? [];
      const value = Number(digits) * (unit ? 1024 : 1);
      return value >= -LARGEST_INTEGER - 1 && value <= LARGEST_INTEGER
        ? value
        : reject("a whole number of 32 bits");
    }
  }
}
