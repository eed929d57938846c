import { join, resolve } from "node:path";
import { applyPolicy, type Policy } from "../check/policy.ts";
import type { Variables } from "../host/variables.ts";
import { COMPONENT_FILE } from "../model/component.ts";
import { type Told, tellOnce } from "../text/causes.ts";
import { type Diagnostic, Failure, hasErrors, inReadingOrder, warning } from "../text/diagnostic.ts";
import { diskFiles, type Files } from "../text/files.ts";
import { findFile } from "../text/find.ts";
import { groupedBy } from "../text/order.ts";
import { type DiagnosticRecord, toRecords } from "../text/record.ts";
import { findHeaderFolder, unsupportedRelease } from "../toolchain/release.ts";
import { findSdk, sdkProblems } from "../toolchain/sdk.ts";
import { type Settled, withProjectFile } from "./file/apply.ts";
import { findProjectFile } from "./file/find.ts";
import { loadProject } from "./load.ts";
import { filesOf, findOwner } from "./owner.ts";
import type { Project, ProjectOptions } from "./types.ts";

/** What a system's bindings, overrides or commands can put right in an app. */
const MENDED_BY_SYSTEMS = [
  ...["unbound-client", "unknown-server", "protocol-mismatch", "startup-cycle", "server-not-run"],
  ...["conflicting-limits", "ineffective-limit", "missing-program", "too-many-groups"],
];

export interface CheckOptions extends Policy {
  /** Relative paths start here. */
  readonly cwd: string;
  /** The environment, which gives `LEGATO_ROOT` and what definition files read. */
  readonly variables: Variables;
  /** By default that of the project file, or else `localhost`. */
  readonly target?: string;
  /** `-i` and `-s`. */
  readonly interfaceSearch?: readonly string[];
  readonly sourceSearch?: readonly string[];
  /** Do not look for the system or app that a file is a part of. */
  readonly alone?: boolean;
  /** A record for each place, instead of one for each cause. */
  readonly eachPlace?: boolean;
}

export interface CheckResult {
  /** Sorted by place, each once. */
  readonly diagnostics: readonly Diagnostic[];
  /** For each file that was read as a part of a system or app, the path of that one. */
  readonly owners: ReadonlyMap<string, string>;
  /** The text that the diagnostics refer to. */
  readonly files: Files;
}

/** What `mk check --format json` prints. Throws a `Failure` only for an `allow` that is refused. */
export async function checkProject(
  paths: readonly string[],
  options: CheckOptions,
): Promise<DiagnosticRecord[]> {
  const { diagnostics, files } = await checkFiles(paths, options);
  return toRecords(toldForPrograms(diagnostics, options.eachPlace), options.cwd, files);
}

/** A place with a fix keeps a record of its own, for the programs that apply fixes. */
export function toldForPrograms(diagnostics: readonly Diagnostic[], eachPlace = false): readonly Told[] {
  return eachPlace ? diagnostics : tellOnce(diagnostics, ({ fix }) => fix !== undefined);
}

export async function checkFiles(paths: readonly string[], options: CheckOptions): Promise<CheckResult> {
  const files = diskFiles();
  const diagnostics: Diagnostic[][] = [];
  const owners = new Map<string, string>();
  const absolute = (name: string): string[] => [resolve(options.cwd, name)];
  const byProject = groupedBy(paths, (name) => findProjectFile(absolute(name), files).path);
  // With no file, the SDK and the options are still checked.
  for (const names of paths.length > 0 ? byProject.values() : [[]]) {
    const settled = withProjectFile(options, absolute(names[0] ?? "."), files);
    const checker = new Checker(settled, files);
    diagnostics.push(applyPolicy(await checker.checkAll(names), settled));
    for (const [part, owner] of checker.owners) owners.set(part, owner);
  }
  return { diagnostics: inReadingOrder(diagnostics.flat()), owners, files };
}

/** The files of one run, which share what has been read. */
export class Checker {
  readonly owners: Map<string, string> = new Map();
  readonly settings: Omit<ProjectOptions, "subject">;
  readonly #isAlone: boolean;
  readonly #projects: Map<string, Promise<Project>> = new Map();

  /** `options` have what the project file adds. */
  constructor(options: Settled<CheckOptions>, files: Files = diskFiles()) {
    this.settings = { ...options, files, purpose: "check" };
    this.#isAlone = options.alone ?? false;
  }

  async checkAll(names: readonly string[]): Promise<Diagnostic[]> {
    const ofSdk = this.sdkProblems();
    // With the wrong SDK or settings, most of what the definitions name would seem to be missing.
    if (hasErrors(ofSdk)) return [...ofSdk];
    const found = [ofSdk];
    for (const name of names) found.push(await this.check(name));
    return found.flat();
  }

  /** Of the SDK, or of the project file that may name it. A tree that is not built is good enough to check against. */
  sdkProblems(): readonly Diagnostic[] {
    const ofProjectFile = this.settings.projectFile?.problems ?? [];
    if (hasErrors(ofProjectFile)) return ofProjectFile;
    const sdk = findSdk(this.settings);
    const problems = sdkProblems(sdk, this.settings);
    const { files } = this.settings;
    if (!findHeaderFolder(sdk.root, files) || unsupportedRelease(sdk.root, sdk.release, files))
      return problems;
    return problems.map(({ message, notes = [] }) => {
      const effect = {
        message: "its LE_CONFIG_* switches count as off, so a build may see other apps and sources",
      };
      return warning("unbuilt-sdk", message, undefined, { notes: [effect, ...notes] });
    });
  }

  async check(name: string): Promise<readonly Diagnostic[]> {
    const path = this.find(name);
    if (typeof path !== "string") return [path];
    try {
      const { diagnostics } = await this.load(path);
      // What is right by itself needs no excuse from a system. But little can be said of an .sinc by itself.
      if (this.#isAlone || (diagnostics.length === 0 && !path.endsWith(".sinc"))) return diagnostics;
      return (await this.checkAsPart(path)) ?? diagnostics;
    } catch (cause) {
      if (cause instanceof Failure) return cause.diagnostics;
      throw cause;
    }
  }

  /** A folder stands for its component. */
  find(name: string): string | Diagnostic {
    const { files, cwd } = this.settings;
    const path = resolve(cwd, name);
    if (files.kind(path) !== "directory") return findFile(files, { what: "file", name, folders: [cwd] });
    const inside = join(path, COMPONENT_FILE);
    const found = findFile(files, { what: "file", name: inside, folders: [] });
    if (typeof found === "string") return found;
    const others = files.list(path).filter((entry) => /\.[as]def$/.test(entry));
    const advice =
      others.length > 0
        ? `name a file in it, such as '${join(name, others[0] ?? "")}'`
        : "name a definition file";
    return { ...found, message: `folder '${name}' has no ${COMPONENT_FILE}`, notes: [{ message: advice }] };
  }

  load(path: string): Promise<Project> {
    const project =
      this.#projects.get(path) ?? loadProject({ ...this.settings, subject: { kind: "file", path } });
    this.#projects.set(path, project);
    return project;
  }

  /** With the search paths and variables of its owner, and without what that one's bindings and overrides mend. */
  private async checkAsPart(path: string): Promise<readonly Diagnostic[] | undefined> {
    const owner = await findOwner(path, { ...this.settings, load: (candidate) => this.load(candidate) });
    if (!owner) return undefined;
    this.owners.set(path, owner.path);
    const { files } = this.settings;
    const whole = owner.project;
    const part = await loadProject({
      ...this.settings,
      subject: { kind: "file", path },
      partOf: whole.model,
    });
    if (path.endsWith(".sinc")) {
      // It has no grammar of its own, so only the whole can say what it means.
      const own = filesOf(part.model, files);
      return whole.diagnostics.filter(({ span }) => span && own.has(files.realPath(span.file)));
    }
    const keyOf = ({ code, span }: Diagnostic): string =>
      `${code} ${span && files.realPath(span.file)} ${span?.start}`;
    const places = whole.diagnostics.flatMap((each) => [
      each,
      ...(each.notes ?? []).map(({ span }) => ({ ...each, span })),
    ]);
    const remaining = new Set(places.map(keyOf));
    const mayBeMended = ({ code }: Diagnostic): boolean => MENDED_BY_SYSTEMS.includes(code);
    return part.diagnostics.filter(
      (diagnostic) => !mayBeMended(diagnostic) || remaining.has(keyOf(diagnostic)),
    );
  }
}
