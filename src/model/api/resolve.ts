import { basename, extname } from "node:path";
import { importName } from "../../syntax/api/parse.ts";
import type { ApiTree } from "../../syntax/api/tree.ts";
import { type Diagnostic, hasErrors, startOf, warning } from "../../text/diagnostic.ts";
import type { Release } from "../../toolchain/release.ts";
import type { Reference } from "../types.ts";
import { Declarations } from "./declarations.ts";
import { MAX_BYTES } from "./fields.ts";
import { protocolHash } from "./hash.ts";
import { allImports } from "./imports.ts";
import { fixedMessageSize } from "./legato16.ts";
import { Scope } from "./scope.ts";
import { callbackSize, messageSize } from "./size.ts";
import type { Api, ApiImport } from "./types.ts";

export interface Resolution {
  readonly api: Api;
  readonly diagnostics: readonly Diagnostic[];
  readonly references: readonly Reference[];
}

/** By the name in USETYPES; without a value if the file could not be loaded, which has been reported. */
export type Imported = ReadonlyMap<string, Api | undefined>;

export function resolveApi(path: string, tree: ApiTree, imported: Imported, release: Release): Resolution {
  const name = basename(path, extname(path));
  const scope = new Scope(tree.declarations, tree.lostNames, release);
  const declarations = new Declarations(name, scope);
  const imports: ApiImport[] = [];
  for (const node of tree.declarations) {
    if (node.kind !== "USETYPES") {
      declarations.add(node);
      continue;
    }
    const file = importName(node.name.value);
    const api = imported.get(file);
    if (api && !imports.some((earlier) => earlier.api === api)) imports.push({ api, span: node.name.span });
    scope.imports.set(file, api);
    // In 16.10, the imports of an import can be named too.
    if (api && release === "16.10") for (const each of allImports(api)) scope.imports.set(each.name, each);
  }

  const { types } = declarations;
  const definitions = [...scope.definitions.values()];
  const functions = [...declarations.functions.values()];
  const events = [...declarations.events.values()];
  const contents = { text: tree.text, release, imports, definitions, types, functions, events };
  const size = release === "16.10" ? fixedMessageSize(name) : messageSize(functions, types, release);
  if (release !== "16.10") checkSize({ path, functions, messageSize: size }, scope);

  const diagnostics = [...tree.diagnostics, ...scope.diagnostics];
  diagnostics.sort((left, right) => (left.span?.start ?? 0) - (right.span?.start ?? 0));
  const isBroken = hasErrors(diagnostics) || [...imported.values()].some((api) => !api || api.isBroken);
  const hash = isBroken ? "" : protocolHash(contents);
  const api = { path, name, doc: tree.doc, hash, messageSize: size, isBroken, ...contents };
  return { api, diagnostics, references: scope.references };
}

function checkSize(api: Pick<Api, "path" | "functions" | "messageSize">, scope: Scope): void {
  if (api.messageSize > MAX_BYTES) {
    scope.fail("limit-exceeded", `a message may hold at most ${MAX_BYTES >> 20} MiB`, startOf(api.path));
  }
  for (const { type, span } of api.functions.flatMap(({ parameters }) => parameters)) {
    if (type.kind !== "handler" || callbackSize(type) <= api.messageSize) continue;
    const message =
      `a call of '${type.owner}.${type.name}' may need ${callbackSize(type)} bytes, ` +
      `but this interface's messages hold ${api.messageSize}`;
    const notes = [{ message: "imported handlers do not count towards that size; declare it in this file" }];
    scope.diagnostics.push(warning("handler-too-large", message, span, { notes }));
  }
}
