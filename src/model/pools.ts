import { LARGEST_INTEGER } from "../syntax/definition/sections/spec.ts";
import { dottedText, entriesOf, type Section } from "../syntax/definition/tree.ts";
import type { ApiUses } from "./api-uses.ts";
import { byName, identifier, lookUp, withoutRepeats } from "./names.ts";
import type { Reader } from "./reader.ts";
import { readInteger } from "./settings.ts";
import type { Pool } from "./types.ts";

export function readPools(
  sections: readonly Section[],
  { interfaces, hasLostSome }: ApiUses,
  reader: Reader,
): Pool[] {
  const connected = byName(interfaces.filter((use) => use.role !== "types"));
  const entries = entriesOf(sections, "pools", "assignments").map((entry) => {
    return { entry, name: dottedText(entry.name), span: entry.name.span };
  });
  return withoutRepeats(entries, "pool", reader).flatMap(({ entry, name }) => {
    const [first, second] = entry.name.parts;
    const size = readInteger(name, entry.value, { type: "integer", min: 0, max: LARGEST_INTEGER }, reader);
    const unknown = {
      code: "unknown-interface",
      message: `this component has no interface '${first.text}'`,
      isExcused: hasLostSome,
    };
    const api = second && lookUp(first, connected, unknown, reader)?.api;
    if (size === undefined || (second && !api)) return [];
    return [{ name: identifier(second ?? first, "a pool", reader), size, api }];
  });
}
