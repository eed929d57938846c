import { basename, dirname } from "node:path";
import { importName, MAX_NESTING, parseApi } from "../../syntax/api/parse.ts";
import type { ApiTree } from "../../syntax/api/tree.ts";
import { type Diagnostic, error, type Span, startOf } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { findFile, readSource } from "../../text/find.ts";
import { Source } from "../../text/source.ts";
import type { Release } from "../../toolchain/release.ts";
import type { Reference } from "../types.ts";
import { hashedText } from "./hash.ts";
import { type Imported, type Resolution, resolveApi } from "./resolve.ts";
import type { Api } from "./types.ts";

/** The hash repeats an import for each route to it, so a few dozen files could make its text endless. */
const MAX_IMPORTED_TEXT = 16 * 1024 * 1024;

/** The editor loads a whole system after each change, in which nearly every file is as it was. */
const resolutions = new WeakMap<Source, Resolution & { release: Release; imported: Imported }>();

/** From the path of a file to that of the one to read in its place. */
type Redirect = (path: string) => string;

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
  private readonly redirect: Redirect;

  constructor(
    files: Files,
    release: Release,
    searchDirs: readonly string[],
    redirect: Redirect = (path) => path,
  ) {
    this.redirect = redirect;
    this.files = files;
    this.release = release;
    this.searchDirs = searchDirs;
  }

  /** Absent if the file cannot be read; `namedAt` is then where that is reported. */
  load(named: string, namedAt?: Span): Api | undefined {
    const path = this.redirect(named);
    if (!this.loaded.has(path)) {
      const source = readSource(this.files, path, namedAt);
      this.loaded.set(path, source instanceof Source ? this.resolve(source) : this.report(source));
    }
    return this.loaded.get(path);
  }

  private resolve(source: Source): Api {
    const { release } = this;
    const tree = parseApi(source);
    this.trail.push(source.path);
    const imported = this.loadImports(tree);
    this.trail.pop();

    let resolution = resolutions.get(source);
    const earlier = resolution?.imported;
    if (resolution?.release !== release || [...imported].some(([name, api]) => earlier?.get(name) !== api)) {
      resolution = { release, imported, ...resolveApi(source.path, tree, imported, release) };
      resolutions.set(source, resolution);
    }
    this.apis.push(resolution.api);
    for (const diagnostic of resolution.diagnostics) this.diagnostics.push(diagnostic);
    for (const reference of resolution.references) this.references.push(reference);
    return resolution.api;
  }

  private loadImports({ declarations }: ApiTree): Imported {
    const imported = new Map<string, Api | undefined>();
    let textLength = 0;
    for (const { kind, name: written } of declarations) {
      const name = importName(written.value);
      if (kind !== "USETYPES" || imported.has(name)) continue;
      let api = this.loadImport(name, written.span);
      const before = textLength;
      textLength += api && !api.isBroken ? hashedText(api).length : 0;
      if (before <= MAX_IMPORTED_TEXT && textLength > MAX_IMPORTED_TEXT) {
        const message = `imports may add up to ${MAX_IMPORTED_TEXT >> 20} MiB, counting each route to a file`;
        api = this.report(error("limit-exceeded", message, written.span));
      }
      imported.set(name, api);
    }
    return imported;
  }

  private loadImport(name: string, span: Span): Api | undefined {
    const folders = [dirname(this.trail[0] ?? span.file), ...this.searchDirs, dirname(span.file)];
    const path = findFile(this.files, {
      what: "interface",
      name,
      suffixes: [".api"],
      folders,
      span,
    });
    if (typeof path !== "string") return this.report(path);
    this.references.push({ from: span, to: startOf(path) });

    const start = this.trail.indexOf(path);
    if (start >= 0) {
      const cycle = [...this.trail.slice(start), path].map((file) => basename(file)).join(" -> ");
      const notes = [{ message: "move the types that they share into a file of their own" }];
      return this.report(
        error("usetypes-cycle", `USETYPES goes round in a circle: ${cycle}`, span, { notes }),
      );
    }
    if (this.trail.length > MAX_NESTING) {
      return this.report(error("limit-exceeded", `USETYPES may nest at most ${MAX_NESTING} deep`, span));
    }
    return this.load(path, span);
  }

  private report(diagnostic: Diagnostic): undefined {
    this.diagnostics.push(diagnostic);
  }
}
