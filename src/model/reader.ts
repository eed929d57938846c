import { createHash } from "node:crypto";
import { join } from "node:path";
import type { Variables } from "../host/variables.ts";
import { isAssetSection } from "../syntax/definition/assets.ts";
import type { DefinitionKind } from "../syntax/definition/kinds.ts";
import { withExternFix } from "../syntax/definition/old-externs.ts";
import { parseDefinition } from "../syntax/definition/parse.ts";
import { Scope } from "../syntax/definition/scope.ts";
import type { Definition } from "../syntax/definition/tree.ts";
import { type Diagnostic, type Span, startOf } from "../text/diagnostic.ts";
import type { Files, Unreadable } from "../text/files.ts";
import { readSource } from "../text/find.ts";
import { Source } from "../text/source.ts";
import { backslashEscapes } from "../toolchain/release.ts";
import type { Sdk } from "../toolchain/types.ts";
import type { Reference, SearchPaths } from "./types.ts";

/** All paths are absolute. */
export interface ModelOptions {
  readonly files: Files;
  readonly variables: Variables;
  readonly sdk: Sdk;
  readonly target: string;
  readonly cwd: string;
  readonly workDir: string;
  readonly libraryDir?: string;
  readonly interfaceSearch: readonly string[];
  readonly sourceSearch: readonly string[];
  /** Its folders come after the user's others, so it never changes which of two files is found. */
  readonly projectFile?: Pick<ModelOptions, "interfaceSearch" | "sourceSearch">;
  /** Replaces the search paths that the subject would have by itself. */
  readonly searchPaths?: SearchPaths;
  readonly versionSuffix?: string;
  /** What mktools cannot build is an error in a build, but only a warning in a check. */
  readonly purpose: "build" | "check";
  /** The folder of each binary app that has been unpacked, or why not. Others are only listed, in `Model.archives`. */
  readonly unpacked?: ReadonlyMap<string, string | Unreadable>;
}

const buildFolders: Readonly<Record<DefinitionKind, string>> = {
  sdef: "system",
  adef: "app",
  cdef: "component",
  mdef: "module",
};

const MOST_PROBLEMS_STUDIED = 100;

const parsed = new WeakMap<Source, { readonly definition: Definition; readonly hasEscapes: boolean }>();

/** Reads the definition files of one run, and keeps all that the run finds out about their text. */
export class Reader {
  readonly options: ModelOptions;
  readonly files: Files;
  readonly scope: Scope;
  readonly diagnostics: Diagnostic[] = [];
  readonly references: Reference[] = [];
  readonly definitions: Definition[] = [];

  constructor(options: ModelOptions) {
    this.options = options;
    this.files = options.files;
    this.scope = new Scope(options.variables, backslashEscapes(options.sdk.release));
  }

  /** So many problems share a cause, and searching for the near match of each would take long. */
  get isSwamped(): boolean {
    return this.diagnostics.length > MOST_PROBLEMS_STUDIED;
  }

  report(diagnostic: Diagnostic): void {
    this.diagnostics.push(diagnostic);
  }

  refer(from: Span, to: Span): void {
    this.references.push({ from, to });
  }

  /** `$BUILDDIR` is the file's own while `interpret` runs, and the outer file's again afterwards. */
  read<T>(
    path: string,
    kind: DefinitionKind,
    namedAt: Span | undefined,
    interpret: (definition: Definition, buildDir: string) => T,
  ): T | undefined {
    const definition = this.parse(path, kind, namedAt);
    if (!definition) return undefined;
    const id = createHash("md5").update(this.files.realPath(path)).digest("hex");
    const buildDir = join(this.options.workDir, buildFolders[kind], id);
    return this.scope.with("BUILDDIR", buildDir, () => interpret(definition, buildDir));
  }

  private parse(path: string, kind: DefinitionKind, namedAt: Span | undefined): Definition | undefined {
    const source = readSource(this.files, path, namedAt);
    if (!(source instanceof Source)) {
      this.report(source);
      return undefined;
    }
    const definition = this.parseOnce(source, kind);
    this.definitions.push(definition);
    for (const diagnostic of definition.diagnostics) {
      if (this.options.sdk.release === "16.10" && isAssetSection(diagnostic)) continue;
      const text = diagnostic.span && this.files.read(diagnostic.span.file);
      this.report(text instanceof Source ? withExternFix(diagnostic, text.text) : diagnostic);
    }
    for (const include of definition.includes) this.refer(include.span, startOf(include.path));
    return definition;
  }

  /** The editor reads a whole system on each keystroke, and nearly all of its files are as they were. */
  private parseOnce(source: Source, kind: DefinitionKind): Definition {
    // Directives read variables and other files, and a system's buildVars are set while it is parsed.
    if (kind === "sdef" || source.text.includes("#")) return parseDefinition(source, kind, this);
    const { hasEscapes } = this.scope;
    const known = parsed.get(source);
    if (known?.definition.kind === kind && known.hasEscapes === hasEscapes) return known.definition;
    const definition = parseDefinition(source, kind, this);
    parsed.set(source, { definition, hasEscapes });
    return definition;
  }
}

const LOSES_ANY_TEXT = ["file-not-found", "unreadable-file", "unclosed-conditional", "limit-exceeded"];

/**
 * Whether entries of these sections may be out of sight, through an error or because the file is an .sinc
 * read without its system. If so, saying that they are missing is noise.
 */
export function mayHaveLost(definition: Definition, ...names: string[]): boolean {
  if (definition.path.endsWith(".sinc")) return true;
  return definition.diagnostics.some(({ code, severity, message, span, fix }) => {
    if (severity !== "error" || !span) return false;
    if (LOSES_ANY_TEXT.includes(code) || fix?.replacement === "#include") return true;
    // A misspelt section is read as the one meant. Any other is skipped, and the message names it and its parent.
    if (code === "unknown-section") return !fix && names.some((name) => message.includes(`'${name}'`));
    if (code === "retired-syntax") return definition.kind === "adef" && names.includes("extern");
    if (code !== "syntax-error") return false;
    const holder = definition.sections.find(({ span: { file, start, end } }) => {
      return file === span.file && start <= span.start && span.start <= end;
    });
    return holder === undefined || names.includes(holder.name);
  });
}
