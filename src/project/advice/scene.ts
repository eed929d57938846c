import { dirname, resolve } from "node:path";
import type { Model } from "../../model/types.ts";
import { Scope, variablesIn } from "../../syntax/definition/scope.ts";
import { entriesOf, type Word } from "../../syntax/definition/tree.ts";
import type { Span } from "../../text/diagnostic.ts";
import { type Files, textOf } from "../../text/files.ts";
import { hasTree } from "../../toolchain/borrowed.ts";
import type { Sdk } from "../../toolchain/types.ts";
import type { ProjectOptions } from "../types.ts";
import { submodulesOf, Tree, topOf } from "./repository.ts";

const SEARCH_SECTIONS = ["interfaceSearch", "componentSearch", "appSearch", "moduleSearch"];
/** They have a value wherever they are used, or rightly none. */
const NEVER_AT_FAULT = ["CURDIR", "BUILDDIR", "LEGATO_SYSROOT"];

/** What lies around a project that has been read: all that advice about it can draw on. */
export class Scene {
  readonly options: ProjectOptions;
  readonly files: Files;
  readonly sdk: Sdk;
  readonly scope: Scope;
  /** The folder of what the command line names. */
  readonly home: string;
  readonly repository: Tree;
  /** Submodules that have not been fetched. */
  readonly emptySubmodules: readonly string[];
  /** The search folders that the user chose, each with the variables that it lacked. */
  readonly chosenFolders: Map<string, readonly string[]> = new Map();
  readonly #buildVars: Map<string, Word> = new Map();
  readonly #trees: Map<string, Tree> = new Map();

  constructor(model: Model, sdk: Sdk, options: ProjectOptions) {
    const { files, cwd, subject, variables, projectFile } = options;
    this.options = options;
    this.files = files;
    this.sdk = sdk;
    this.scope = new Scope(model.variables, false);
    this.home = subject.kind === "file" ? dirname(resolve(cwd, subject.path)) : cwd;
    this.repository = this.tree(topOf(this.home, files, variables.HOME));
    this.emptySubmodules = submodulesOf(this.repository.top, files).filter(
      (folder) => files.list(folder).length === 0,
    );
    for (const given of [options, projectFile]) {
      const folders = [...(given?.interfaceSearch ?? []), ...(given?.sourceSearch ?? [])];
      for (const folder of folders) this.chosenFolders.set(resolve(cwd, folder), []);
    }
    const system = (options.partOf ?? model).definitions.find(({ kind }) => kind === "sdef")?.sections ?? [];
    for (const { name, value } of entriesOf(system, "buildVars", "assignments"))
      this.#buildVars.set(name.parts[0].text, value);
    for (const { path } of SEARCH_SECTIONS.flatMap((name) => entriesOf(system, name, "paths")))
      this.chosenFolders.set(resolve(cwd, this.scope.expand(path)), this.unsetIn(path.text));
  }

  tree(top: string): Tree {
    const tree = this.#trees.get(top) ?? new Tree(top, this.files);
    this.#trees.set(top, tree);
    return tree;
  }

  textOf(file: string): string {
    return textOf(file, this.files) ?? "";
  }

  /** As written, with its variables but without its quotes. */
  written(span: Span | undefined): string {
    return span ? this.scope.unquote(this.textOf(span.file).slice(span.start, span.end)) : "";
  }

  /** Also those that an entry of `buildVars:` was made from. */
  unsetIn(text: string): string[] {
    const names = new Set(variablesIn(text));
    for (const name of names) {
      for (const inner of variablesIn(this.#buildVars.get(name)?.text ?? "")) names.add(inner);
    }
    const isUnset = (name: string): boolean =>
      name === "LEGATO_ROOT" ? !hasTree(this.sdk) : this.scope.get(name) === undefined;
    return [...names].filter((name) => !NEVER_AT_FAULT.includes(name) && isUnset(name));
  }
}
