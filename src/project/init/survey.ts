import { isAbsolute, join, resolve } from "node:path";
import type { Variables } from "../../host/variables.ts";
import type { Model } from "../../model/types.ts";
import { Scope } from "../../syntax/definition/scope.ts";
import { entriesOf, type Word } from "../../syntax/definition/tree.ts";
import { rankCauses } from "../../text/causes.ts";
import {
  type Cause,
  type Diagnostic,
  Failure,
  fail,
  hasErrors,
  inReadingOrder,
} from "../../text/diagnostic.ts";
import { diskFiles, type Files, textOf } from "../../text/files.ts";
import { isWithin } from "../../text/paths.ts";
import { Source } from "../../text/source.ts";
import { LEGATO_TARGETS } from "../../toolchain/legato-contents.ts";
import { findHeaderFolder } from "../../toolchain/release.ts";
import { leadsIntoTests, Tree } from "../advice/repository.ts";
import { Checker } from "../check.ts";
import { withProjectText } from "../file/apply.ts";
import { PROJECT_FILE } from "../file/find.ts";
import { filesOf } from "../owner.ts";
import { Draft, type ProjectSettings } from "./draft.ts";
import { type Habits, MAKEFILE, readMakefiles } from "./makefiles.ts";

/** Each round finds what the files that the last one reached are missing. */
const MOST_ROUNDS = 10;

const READ_FILE = /.\.(?:[asm]def|api)$|^Component\.cdef$/;
const ROOTED_INCLUDE = /(?<=^|[\s{"])-I\$\{?(\w+_ROOT)\}?(\/[\w.][\w./-]*)/gm;
/** Wholes before their parts. */
const SUFFIXES = [".sdef", ".adef", ".mdef", ".cdef", ".api"];

export interface SurveyOptions {
  readonly top: string;
  readonly variables: Variables;
  readonly target?: string;
}

export interface Survey {
  readonly settings: ProjectSettings;
  readonly text: string;
  /** What could not be worked out, each with what the user can do. */
  readonly open: readonly Pick<Cause, "summary" | "step">[];
}

/** Works out a project file: it checks every system and app, takes the checker's advice, and checks again. */
export function surveyProject(options: SurveyOptions): Promise<Survey> {
  return new Surveyor(options).run();
}

class Surveyor {
  readonly #options: SurveyOptions;
  readonly #files: Files = diskFiles();
  readonly #definitions: readonly string[];
  readonly #habits: Habits;
  readonly #draft: Draft;
  /** The values that systems give each variable. */
  readonly #buildVars: Map<string, Word[]> = new Map();
  /** If there are several, the project file can name only one. */
  #targets: readonly string[];

  constructor(options: SurveyOptions) {
    const { top, variables, target } = options;
    const files = this.#files;
    const tree = new Tree(top, files);
    const byDepth = (left: string, right: string): number => left.split("/").length - right.split("/").length;
    this.#options = options;
    this.#definitions = tree
      .matching(READ_FILE)
      .filter((path) => files.kind(path) === "file")
      .sort(byDepth);
    this.#habits = readMakefiles(tree.matching(MAKEFILE), files);
    this.#draft = new Draft(top, files);
    this.#targets = [...this.#habits.targets];
    this.#draft.target = target ?? (variables.LEGATO_TARGET || soleOf(this.#targets));
  }

  async run(): Promise<Survey> {
    const draft = this.#draft;
    if (this.#definitions.length === 0) {
      const message = `there is no definition or .api file in '${this.#options.top}'`;
      fail("file-not-found", message, "run 'mk init' in the top folder of a Legato project");
    }
    this.adoptOwnLegato();
    for (const setting of ["interfaceSearch", "sourceSearch"] as const) {
      for (const folder of this.#habits.folders[setting]) {
        // Every app would get a test's stubs in place of the system's headers.
        if (!isAbsolute(folder) || !leadsIntoTests(this.#options.top, folder))
          draft.addFolder(setting, folder);
      }
    }
    let left: Diagnostic[] = [];
    for (let round = 0, checked = ""; round < MOST_ROUNDS && checked !== draft.text(); round++) {
      checked = draft.text();
      left = await this.checkAll();
      this.takeAdvice(left);
    }
    return { settings: draft.settings(), text: draft.text(), open: this.openQuestions(left) };
  }

  /** One that lies in the project, or that leaf has linked there. The path of any other is this machine's alone. */
  private adoptOwnLegato(): void {
    const { top } = this.#options;
    const files = this.#files;
    const folders = [top, join(top, "leaf-data/current")].flatMap((parent) =>
      files.list(parent).map((name) => join(parent, name)),
    );
    const root = soleOf(folders.filter((folder) => findHeaderFolder(folder, files)));
    if (root) this.#draft.variables.set("LEGATO_ROOT", root);
  }

  /** The systems, and whatever none of them reads. An included .sdef is a system only if a makefile builds it. */
  private async checkAll(): Promise<Diagnostic[]> {
    const { top, variables } = this.#options;
    const files = this.#files;
    const draft = this.#draft;
    const source = new Source(join(top, PROJECT_FILE), draft.text());
    const checker = new Checker(
      withProjectText({ cwd: top, variables, target: draft.target }, source, files),
      files,
    );
    const ofSdk = checker.sdkProblems();
    if (hasErrors(ofSdk)) throw new Failure(ofSdk);

    const parts = new Set<string>();
    const found: (readonly Diagnostic[])[] = [];
    const isBuilt = (path: string): boolean => this.#habits.systems.has(path);
    const isWhole = (path: string): boolean => isBuilt(path) || !parts.has(files.realPath(path));
    for (const suffix of SUFFIXES) {
      const paths = this.#definitions.filter((path) => path.endsWith(suffix) && isWhole(path));
      for (const path of paths) {
        const { model } = await checker.load(path);
        for (const file of filesOf(model, files)) if (file !== files.realPath(path)) parts.add(file);
        this.noteBuildVars(model);
        this.adoptIncludeRoots(model);
      }
      const wholes = paths
        .filter(isWhole)
        .sort((left, right) => Number(isBuilt(right)) - Number(isBuilt(left)));
      if (suffix === ".sdef") draft.systems = wholes;
      for (const path of wholes) found.push((await checker.load(path)).diagnostics);
    }
    return inReadingOrder(found.flat());
  }

  private noteBuildVars({ definitions }: Model): void {
    for (const { name, value } of entriesOf(definitions[0]?.sections ?? [], "buildVars", "assignments")) {
      const { text } = name.parts[0];
      this.#buildVars.set(text, [...(this.#buildVars.get(text) ?? []), value]);
    }
  }

  /** The checker does not follow compiler flags, so it has no advice for `-I$SHOP_ROOT/include`. */
  private adoptIncludeRoots({ definitionFiles, variables }: Model): void {
    const { top } = this.#options;
    for (const path of definitionFiles.filter((file) => isWithin(top, file))) {
      for (const [, name = "", rest = ""] of textOf(path, this.#files)?.matchAll(ROOTED_INCLUDE) ?? []) {
        const isOpen = variables[name] === undefined && name !== "LEGATO_ROOT";
        if (isOpen && this.#files.kind(join(top, rest)) === "directory") this.#draft.variables.set(name, top);
      }
    }
  }

  /** What the systems make of a variable, if that is a path that exists; or else what the makefiles do. */
  private usualValueOf(variable: string): string | undefined {
    const scope = new Scope(Object.fromEntries(this.#draft.variables), false);
    const words = (this.#buildVars.get(variable) ?? []).filter((word) => scope.unsetIn(word).length === 0);
    const paths = [...new Set(words.map((word) => scope.expand(word)))];
    const path = soleOf(paths);
    if (path && isAbsolute(path) && this.#files.kind(path) !== "missing") return resolve(path);
    return soleOf([...(this.#habits.variables.get(variable) ?? [])]);
  }

  /** The target and variables first: much that seems to need a folder is found once they are right. */
  private takeAdvice(diagnostics: readonly Diagnostic[]): void {
    const draft = this.#draft;
    const before = draft.text();
    const settings = diagnostics.flatMap(({ cause }) => cause?.setting ?? []);
    for (const { name, values } of settings) {
      if (name === "target" && !draft.target) this.chooseTarget(values);
      const variable = name.slice(1);
      if (!name.startsWith("$") || draft.variables.has(variable)) continue;
      const value = soleOf(values) ?? this.usualValueOf(variable);
      if (value !== undefined) draft.variables.set(variable, value);
    }
    if (draft.text() !== before) return;
    for (const { name, values, finds } of settings) {
      const folder = soleOf(values);
      if (folder && (name === "interfaceSearch" || name === "sourceSearch"))
        draft.addFolder(name, folder, finds);
    }
  }

  /** The project cannot be read for localhost, so any of these is better than none. */
  private chooseTarget(possible: readonly string[]): void {
    const named = possible.filter((target) => this.#habits.targets.has(target));
    this.#targets = named.length > 0 ? named : possible;
    this.#draft.target = LEGATO_TARGETS.find((target) => this.#targets.includes(target)) ?? this.#targets[0];
  }

  private openQuestions(left: readonly Diagnostic[]): Survey["open"] {
    const { target, clashes } = this.#draft;
    const isTargetOpen =
      !this.#options.target && !this.#options.variables.LEGATO_TARGET && this.#targets.length !== 1;
    const choices =
      this.#targets.length > 0 ? `may be any of ${this.#targets.join(", ")}` : "is named nowhere";
    const step = target ? `change "target" if it is not ${target}` : 'add "target" if it is not localhost';
    const causes = rankCauses(left.filter(({ code }) => code !== "invalid-directive")).filter(
      ({ setting }) => !clashes.has(setting?.finds ?? ""),
    );
    return [
      ...(isTargetOpen ? [{ summary: `the target ${choices}`, step }] : []),
      ...Array.from(clashes, (name) => ({
        summary: `'${name}' stands for different files in different apps`,
        step: "write its path in each, as 'mk check' shows",
      })),
      ...causes.map(({ summary, step }) => ({ summary, step })),
    ];
  }
}

function soleOf<T>(items: readonly T[]): T | undefined {
  return items.length === 1 ? items[0] : undefined;
}
