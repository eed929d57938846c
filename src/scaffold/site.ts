import { dirname, relative } from "node:path";
import type { Variables } from "../host/variables.ts";
import { Checker } from "../project/check.ts";
import { withProjectFile } from "../project/file/apply.ts";
import { filesOf, findOwner, type Owner } from "../project/owner.ts";
import type { Project } from "../project/types.ts";
import { kindOfFile } from "../syntax/definition/kinds.ts";
import { parseDefinition } from "../syntax/definition/parse.ts";
import { Scope } from "../syntax/definition/scope.ts";
import type { Definition } from "../syntax/definition/tree.ts";
import { error, Failure, fail } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { Source } from "../text/source.ts";
import { Draft } from "./draft.ts";
import { placeAtEnd, placeEntry } from "./placing.ts";

/** After one of these, nobody can tell where a section ends. */
const BROKEN_TEXT = ["syntax-error", "invalid-directive", "unclosed-conditional"];

/** A project that is being added to. What is read includes the additions so far. */
export class Site {
  readonly draft: Draft = new Draft();

  constructor(
    readonly cwd: string,
    readonly variables: Variables,
  ) {}

  load(path: string, more: Variables = {}, files: Files = this.draft.files): Promise<Project> {
    return this.checkerFor(path, more, files).load(path);
  }

  /** The system, or else the app, that reads `path`. */
  ownerOf(path: string): Promise<Owner | undefined> {
    return findOwner(path, this.checkerFor(path).settings);
  }

  systemsOf(folder: string): readonly string[] {
    return this.checkerFor(folder).settings.projectFile?.systems ?? [];
  }

  async reads(parent: string, path: string): Promise<boolean> {
    const { files } = this.draft;
    return filesOf((await this.load(parent)).model, files).has(files.realPath(path));
  }

  addEntry(path: string, sections: readonly string[], entry: string): void {
    const definition = this.parse(path);
    this.draft.insert(path, (text) => placeEntry(text, definition, sections, entry));
  }

  addBlock(path: string, block: string): void {
    this.parse(path);
    this.draft.insert(path, (text) => placeAtEnd(text, block));
  }

  private checkerFor(path: string, more: Variables = {}, files: Files = this.draft.files): Checker {
    const given = { cwd: this.cwd, variables: { ...this.variables, ...more } };
    return new Checker(withProjectFile(given, [path], files), files);
  }

  private parse(path: string): Definition {
    const { files } = this.draft;
    const source = files.read(path);
    if (!(source instanceof Source)) return fail("unreadable-file", `'${path}' ${source.reason}`);
    const kind = kindOfFile(path);
    const scope = new Scope(this.checkerFor(path).settings.variables, true);
    const definition = parseDefinition(source, kind === "adef" || kind === "cdef" ? kind : "sdef", {
      files,
      scope,
    });
    const faults = definition.diagnostics.filter(
      ({ code, span }) => span?.file === path && BROKEN_TEXT.includes(code),
    );
    if (faults.length === 0) return definition;
    throw new Failure([
      ...faults,
      error("broken-parent", `nothing was written, since '${path}' has to be mended first`),
    ]);
  }
}

/** How `file` names `path`. Apps and .api files are sought from elsewhere, so they need `$CURDIR`. */
export function pathIn(file: string, path: string, start: "" | "$CURDIR/" = ""): string {
  const text = relative(dirname(file), path) || ".";
  if (/^[\w./+-]+$/.test(text)) return start + text;
  return `"${start}${text.replace(/["\\]/g, "\\$&").replaceAll("$", "$$$$")}"`;
}
