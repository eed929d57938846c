import { isAbsolute, join, relative } from "node:path";
import { type Files, textOf } from "../../text/files.ts";
import type { SearchSetting } from "../advice/miss.ts";
import { PROJECT_FILE_VERSION } from "../file/parse.ts";

/** A project file's content. What is empty is left out. */
export interface ProjectSettings {
  readonly version: number;
  readonly systems?: readonly string[];
  readonly target?: string;
  readonly interfaceSearch?: readonly string[];
  readonly sourceSearch?: readonly string[];
  readonly variables?: Readonly<Record<string, string>>;
}

/** A project file in the making. Its paths are absolute, or start with `$LEGATO_ROOT`. */
export class Draft {
  systems: readonly string[] = [];
  target?: string;
  readonly variables: Map<string, string> = new Map();
  /** Names that stand for different files in different apps, which no one list of folders can give. */
  readonly clashes: Set<string> = new Set();
  /** Each with the names that it is there for. */
  readonly #folders: Record<SearchSetting, Map<string, Set<string>>> = {
    interfaceSearch: new Map(),
    sourceSearch: new Map(),
  };
  readonly #top: string;
  readonly #files: Files;

  constructor(top: string, files: Files) {
    this.#top = top;
    this.#files = files;
  }

  /** `name` is the file, below `folder`, that something needs from it. */
  addFolder(setting: SearchSetting, folder: string, name?: string): void {
    const names = this.#folders[setting].get(folder) ?? new Set();
    this.#folders[setting].set(folder, name === undefined ? names : names.add(name));
  }

  settings(): ProjectSettings {
    const listOf = (paths: readonly string[]): string[] | undefined =>
      paths.length > 0 ? paths.map((path) => this.written(path)) : undefined;
    const variables = Array.from(this.variables, ([name, value]) => {
      const isOwn = isAbsolute(value) && !relative(this.#top, value).startsWith("../../");
      return [name, isOwn ? `$CURDIR/${this.written(value)}`.replace(/\/\.$/, "") : value];
    });
    return {
      version: PROJECT_FILE_VERSION,
      systems: listOf(this.systems),
      target: this.target,
      interfaceSearch: listOf(this.soundFolders("interfaceSearch")),
      sourceSearch: listOf(this.soundFolders("sourceSearch")),
      variables: variables.length > 0 ? Object.fromEntries(variables) : undefined,
    };
  }

  text(): string {
    return `${JSON.stringify(this.settings(), null, 2)}\n`;
  }

  private written(path: string): string {
    return isAbsolute(path) ? relative(this.#top, path).split("$").join("$$") || "." : path;
  }

  /** Without those that could give an app another file than the one that it means. */
  private soundFolders(setting: SearchSetting): string[] {
    const folders = this.#folders[setting];
    const unsound = new Set<string>();
    const textAt = (folder: string, name: string): string | undefined =>
      isAbsolute(folder) ? textOf(join(folder, name), this.#files) : undefined;
    for (const [folder, names] of folders) {
      for (const name of names) {
        const first = [...folders.keys()].find((each) => each === folder || textAt(each, name) !== undefined);
        if (first === undefined || first === folder) continue;
        if (setting === "interfaceSearch" && textAt(first, name) === textAt(folder, name)) continue;
        unsound.add(first).add(folder);
        this.clashes.add(name);
      }
    }
    return [...folders.keys()].filter((folder) => !unsound.has(folder));
  }
}
