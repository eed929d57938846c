import { basename } from "node:path";
import type { ApiEntry, Section } from "../syntax/definition/tree.ts";
import { error, type Span } from "../text/diagnostic.ts";
import { usedAs } from "./api/legato16.ts";
import type { Api } from "./api/types.ts";
import type { Context } from "./context.ts";
import { identifier, reportRepeat } from "./names.ts";
import { expand, find } from "./paths.ts";
import type { Reader } from "./reader.ts";
import { type ListedPath, withOptions } from "./settings.ts";
import type { ApiUse } from "./types.ts";

const EXCLUSIVE_OPTIONS = [
  ["types-only", "manual-start"],
  ["types-only", "optional"],
  ["async", "direct"],
] as const;

export interface NamedApi {
  readonly name: string;
  readonly span: Span;
  /** Absent after an error. */
  readonly api?: Api;
}

export function readApiEntry({ alias, path }: ApiEntry, context: Context): NamedApi {
  const { reader } = context;
  const written = expand(path, reader);
  const name = alias?.text ?? basename(written, ".api");
  const file = find(path, { what: "interface file", folders: context.search.interfaces }, reader, written);
  const api = file === undefined ? undefined : context.apis.load(file, path.span);
  return { name, span: (alias ?? path).span, api: api && usedAs(name, api) };
}

export interface ApiUses {
  readonly interfaces: ApiUse[];
  readonly hasLostSome: boolean;
}

/** A component's `provides: api` and `requires: api`. */
export function readApiUses(sections: readonly Section[], context: Context): ApiUses {
  const uses = sections.flatMap((section) => {
    if (section.shape !== "sections") return [];
    const entries = withOptions<ApiEntry>(section.sections, "api", context.reader);
    return entries.map((entry) => readApiUse(entry, section.name === "provides", context));
  });
  const interfaces = withoutClashes(
    uses.filter((use) => use !== undefined),
    context.reader,
  );
  return { interfaces, hasLostSome: uses.includes(undefined) };
}

function readApiUse(entry: ApiEntry & ListedPath, isProvided: boolean, context: Context): ApiUse | undefined {
  const { reader } = context;
  const { chosen } = entry;
  const { name, span, api } = readApiEntry(entry, context);
  for (const [one, other] of EXCLUSIVE_OPTIONS) {
    if (!chosen.has(one) || !chosen.has(other)) continue;
    reader.report(
      error(
        "invalid-option",
        `[${one}] and [${other}] exclude each other; remove one`,
        entry.options.at(-1)?.span,
      ),
    );
  }
  if (!api) return undefined;
  const clientRole = chosen.has("types-only") ? "types" : "client";
  return {
    name: identifier({ text: name, span }, "an interface", reader),
    api,
    role: isProvided ? "server" : clientRole,
    manualStart: chosen.has("manual-start") || chosen.has("optional"),
    optional: chosen.has("optional"),
    async: chosen.has("async"),
    direct: chosen.has("direct"),
    span,
    hasAlias: entry.alias !== undefined,
  };
}

/** Two interfaces of one name would define the same C functions. Asking again for types alone is harmless. */
function withoutClashes(uses: readonly ApiUse[], reader: Reader): ApiUse[] {
  const connected = new Map<string, ApiUse>();
  return uses.filter((use) => {
    if (use.role === "types") return true;
    const first = connected.get(use.name);
    if (first) reportRepeat(`interface '${use.name}'`, use.span, first.span, reader);
    else connected.set(use.name, use);
    return !first;
  });
}
