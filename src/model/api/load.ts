import { basename, dirname, extname, join } from "node:path";
import { MAX_NESTING, parseApi } from "../../syntax/api/parse.ts";
import {
  type Diagnostic,
  error,
  hasErrors,
  type Located,
  type Span,
  startOf,
  warning,
} from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { Source } from "../../text/source.ts";
import { didYouMean } from "../../text/suggest.ts";
import type { Release } from "../../toolchain/release.ts";
import type { Reference } from "../types.ts";
import { Declarations } from "./declarations.ts";
import { MAX_BYTES } from "./fields.ts";
import { hashedText, protocolHash } from "./hash.ts";
import { Scope } from "./scope.ts";
import { callbackSize, messageSize } from "./size.ts";
import type { Api, ApiImport } from "./types.ts";

/** The hash repeats an import for each route to it, so a few dozen files could make its text endless. */
const MAX_IMPORTED_TEXT = 16 * 1024 * 1024;

/** Reads .api files and their imports. Each file is loaded, and its mistakes are reported, once. */
export class ApiLoader {
  /** Each after its imports. */
  readonly apis: Api[] = [];
  readonly diagnostics: Diagnostic[] = [];
  readonly references: Reference[] = [];
  private readonly loaded = new Map<string, Api | undefined>();
  /** The files being read, outermost first. */
  private readonly trail: string[] = [];
  private readonly files: Files;
  private readonly release: Release;
  private readonly searchDirs: readonly string[];

  constructor(files: Files, release: Release, searchDirs: readonly string[]) {
    this.files = files;
    this.release = release;
    this.searchDirs = searchDirs;
  }

  /** Absent if the file cannot be read; `namedAt` is then where that is reported. */
  load(path: string, namedAt?: Span): Api | undefined {
    if (!this.loaded.has(path)) {
      const source = this.files.read(path);
      this.trail.push(path);
      this.loaded.set(path, source instanceof Source ? this.resolve(source) : undefined);
      this.trail.pop();
      if (!(source instanceof Source)) {
        this.diagnostics.push(error("unreadable-file", `'${path}' ${source.reason}`, namedAt));
      }
    }
    return this.loaded.get(path);
  }

  private resolve(source: Source): Api {
    const { path } = source;
    const name = basename(path, extname(path));
    const tree = parseApi(source);
    const scope = new Scope(tree.declarations, tree.lostNames);
    const declarations = new Declarations(name, scope, this.release);
    const imports: ApiImport[] = [];
    for (const node of tree.declarations) {
      if (node.kind === "USETYPES") this.addImport(node.name, imports, scope);
      else declarations.add(node);
    }

    const { types } = declarations;
    const definitions = [...scope.definitions.values()];
    const functions = [...declarations.functions.values()];
    const contents = { imports, definitions, types, functions, events: [...declarations.events.values()] };
    const size = messageSize(functions, types, this.release);
    checkSize({ path, functions, messageSize: size }, scope);

    const diagnostics = [...tree.diagnostics, ...scope.diagnostics];
    const isBroken =
      hasErrors(diagnostics) || [...scope.imports.values()].some((api) => !api || api.isBroken);
    const api = {
      path,
      name,
      doc: tree.doc,
      ...contents,
      hash: protocolHash(contents),
      messageSize: size,
      isBroken,
    };
    this.apis.push(api);
    for (const diagnostic of diagnostics) this.diagnostics.push(diagnostic);
    for (const reference of scope.references) this.references.push(reference);
    return api;
  }

  private addImport({ value, span }: Located<string>, imports: ApiImport[], scope: Scope): void {
    const name = value.replace(/\.api$/, "");
    if (scope.imports.has(name)) return;
    const path = this.findImport(name, span, scope);
    if (path) scope.references.push({ from: span, to: startOf(path) });
    let api = path && this.mayEnter(path, span, scope) ? this.load(path, span) : undefined;
    const all = [...imports.map((each) => each.api), ...(api ? [api] : [])];
    if (all.reduce((length, each) => length + hashedText(each).length, 0) > MAX_IMPORTED_TEXT) {
      const message = `imports may add up to at most ${MAX_IMPORTED_TEXT >> 20} MiB, counting each route to a file`;
      api = scope.fail("limit-exceeded", message, span);
    }
    scope.imports.set(name, api);
    if (api) imports.push({ api, span });
  }

  /** The folder of the outermost file comes first, and that of the importing file last. */
  private findImport(name: string, span: Span, scope: Scope): string | undefined {
    const folders = [
      ...new Set([dirname(this.trail[0] ?? span.file), ...this.searchDirs, dirname(span.file)]),
    ];
    const paths = folders.map((folder) => join(folder, `${name}.api`));
    const found = paths.find((path) => this.files.kind(path) === "file");
    if (found) return found;
    const names = folders
      .flatMap((folder) => this.files.list(folder))
      .filter((file) => file.endsWith(".api"))
      .map((file) => basename(file, ".api"));
    const { notes = [], fix } = didYouMean(name, span, names);
    return scope.fail("file-not-found", `cannot find '${name}.api'`, span, {
      notes: [...(fix ? notes : []), { message: `looked in: ${folders.join(", ")}` }],
      fix,
    });
  }

  private mayEnter(path: string, span: Span, scope: Scope): boolean {
    const start = this.trail.indexOf(path);
    if (start >= 0) {
      const cycle = [...this.trail.slice(start), path].map((file) => basename(file)).join(" -> ");
      scope.fail("usetypes-cycle", `USETYPES goes round in a circle: ${cycle}`, span, {
        notes: [{ message: "move the types that they share into a file of their own" }],
      });
    } else if (this.trail.length > MAX_NESTING) {
      scope.fail("limit-exceeded", `USETYPES may nest at most ${MAX_NESTING} deep`, span);
    }
    return start < 0 && this.trail.length <= MAX_NESTING;
  }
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
