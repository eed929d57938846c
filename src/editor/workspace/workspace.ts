import { basename, dirname } from "node:path";
import { withProjectFile } from "../../project/file/apply.ts";
import { PROJECT_FILE } from "../../project/file/find.ts";
import { loadProject } from "../../project/load.ts";
import { filesOf, findOwner } from "../../project/owner.ts";
import type { Project, ProjectOptions } from "../../project/types.ts";
import { kindOfFile } from "../../syntax/definition/kinds.ts";
import type { Files } from "../../text/files.ts";
import { overlay, realPathOf, type TextBuffer } from "./buffers.ts";
import { Disk } from "./disk.ts";
import type { Settings } from "./settings.ts";

/** What the editor has told us. */
export interface Inputs {
  /** By the path that the editor knows each by. */
  readonly buffers: ReadonlyMap<string, TextBuffer>;
  readonly settings: Settings;
  readonly folders: readonly string[];
}

/** A system, or an app or part that belongs to none, as read and checked. */
export interface Analysis {
  readonly root: string;
  readonly project: Project;
  readonly options: ProjectOptions;
  /** The real paths of its definition and .api files. */
  readonly members: ReadonlySet<string>;
  /** A change to one of these on disk makes it stale. */
  readonly asked: Set<string>;
}

export interface Snapshot {
  readonly files: Files;
  /** Between them they hold every open file. Systems come first, then apps. */
  readonly analyses: readonly Analysis[];
}

interface Home {
  readonly root: string;
  /** What the search for it looked at. */
  readonly asked: ReadonlySet<string>;
}

/** A whole has to be known before its parts look for it. */
const ORDER = [".sdef", ".sinc", ".adef", ".mdef", ".cdef", ".api"];

/** Decides what the open files belong to, and reads those things again when something that they hold changes. */
export class Workspace {
  readonly #disk: Disk = new Disk();
  #inputs: Inputs;
  /** By real path. */
  #buffers: ReadonlyMap<string, TextBuffer> = new Map();
  /** By root; only those that are up to date. */
  #fresh: Map<string, Analysis> = new Map();
  /** The root that each file was last found in, which is the file itself if it has no owner. */
  readonly #homes: Map<string, Home> = new Map();

  constructor(inputs: Inputs) {
    this.#inputs = inputs;
  }

  /** `visitor` is a file that is asked about without being open. Calls must not overlap. */
  async update(inputs: Inputs, visitor?: string): Promise<Snapshot> {
    this.forgetStale(inputs);
    const files = this.files();
    const analyses: Analysis[] = [];
    const paths = [...inputs.buffers.keys(), ...(visitor ? [visitor] : [])];
    for (const root of this.systemsFor(paths)) analyses.push(await this.analyse(root));
    for (const path of paths.filter(kindOfFile).sort((left, right) => rankOf(left) - rankOf(right))) {
      const realPath = files.realPath(path);
      const holder = analyses.find(({ members }) => members.has(realPath));
      if (!holder) analyses.push(await this.homeOf(path));
      else if (holder.root.endsWith(".sdef")) this.#homes.set(path, { root: holder.root, asked: new Set() });
    }
    for (const path of this.#homes.keys()) if (!paths.includes(path)) this.#homes.delete(path);
    this.#fresh = new Map(analyses.map((analysis) => [analysis.root, analysis]));
    return { files, analyses: analyses.sort((left, right) => rankOf(left.root) - rankOf(right.root)) };
  }

  /** Those of the settings, then those of the project files of `paths` and of the workspace. */
  private systemsFor(paths: readonly string[]): Set<string> {
    const { settings, folders } = this.#inputs;
    const files = this.files();
    const listed = [...paths, ...folders].flatMap((path) => {
      return withProjectFile(settings, [path], files).projectFile?.systems ?? [];
    });
    return new Set([...settings.systems, ...listed.filter((path) => files.kind(path) === "file")]);
  }

  private forgetStale(inputs: Inputs): void {
    const holders = [...this.#fresh.values(), ...this.#homes.values()];
    const changed = this.#disk.refresh((path) => holders.some(({ asked }) => asked.has(path)));
    const disk = this.#disk.view();
    const buffers = new Map(Array.from(inputs.buffers, ([path, buffer]) => [realPathOf(path, disk), buffer]));
    const edited = [...buffers.keys()].filter((path) => buffers.get(path) !== this.#buffers.get(path));
    const isSameSetUp = inputs.settings === this.#inputs.settings && inputs.folders === this.#inputs.folders;
    // A file that is opened or closed may be one that exists only in the editor.
    const hasSameFiles =
      buffers.size === this.#buffers.size && edited.every((path) => this.#buffers.has(path));
    const isTouched = ({ asked }: Pick<Home, "asked">): boolean => changed.some((path) => asked.has(path));
    for (const [root, analysis] of this.#fresh) {
      const isEdited = edited.some((path) => analysis.members.has(path) || basename(path) === PROJECT_FILE);
      if (!isSameSetUp || !hasSameFiles || isEdited || isTouched(analysis)) this.#fresh.delete(root);
    }
    for (const [path, home] of this.#homes) if (!isSameSetUp || isTouched(home)) this.#homes.delete(path);
    this.#inputs = inputs;
    this.#buffers = buffers;
  }

  private async homeOf(path: string): Promise<Analysis> {
    const files = this.files();
    const known = this.#homes.get(path);
    const analysis = known && files.kind(known.root) === "file" ? await this.analyse(known.root) : undefined;
    if (analysis?.members.has(files.realPath(path))) return analysis;

    const asked = new Set<string>();
    const owner = await findOwner(path, {
      ...this.optionsFor(path, asked),
      alsoIn: this.#inputs.folders,
      load: async (root) => {
        const { project } = await this.analyse(root);
        for (const file of project.model.definitionFiles) if (file.endsWith(".sinc")) asked.add(file);
        return project;
      },
    });
    asked.delete(path);
    const root = owner?.path ?? path;
    // Only a file outside any system has to keep an eye on the places where one might turn up.
    this.#homes.set(path, { root, asked: root.endsWith(".sdef") ? new Set() : asked });
    return this.analyse(root);
  }

  private async analyse(root: string): Promise<Analysis> {
    const known = this.#fresh.get(root);
    if (known) return known;
    const asked = new Set<string>();
    const options = this.optionsFor(root, asked);
    const project = await loadProject(options);
    const members = filesOf(project.model, options.files).add(options.files.realPath(root));
    const analysis = { root, project, options, members, asked };
    this.#fresh.set(root, analysis);
    return analysis;
  }

  private optionsFor(root: string, asked: Set<string>): ProjectOptions {
    const { target, variables, interfaceSearch, sourceSearch, buildFrom } = this.#inputs.settings;
    const files = this.files(asked);
    return {
      ...withProjectFile({ target, variables }, [root], files),
      subject: { kind: "file", path: root },
      purpose: "check",
      cwd: buildFrom ?? dirname(root),
      files,
      interfaceSearch,
      sourceSearch,
    };
  }

  private files(asked?: Set<string>): Files {
    return overlay(this.#disk.view(asked), this.#buffers);
  }
}

function rankOf(path: string): number {
  return ORDER.findIndex((suffix) => path.endsWith(suffix));
}
