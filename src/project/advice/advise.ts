import { basename, isAbsolute, resolve } from "node:path";
import { packagePath } from "../../host/locations.ts";
import { NO_SDK } from "../../model/causes.ts";
import type { Cause, Details, Diagnostic, Note } from "../../text/diagnostic.ts";
import { foldersOf, lookedIn } from "../../text/find.ts";
import { isWithin } from "../../text/paths.ts";
import { asksForBuiltInSdk, hasTree } from "../../toolchain/borrowed.ts";
import { LEGATO_INCLUDES } from "../../toolchain/legato-contents.ts";
import { adviseOfNamesake } from "./elsewhere.ts";
import { anyEmptySubmodule, brokenSearchFolder, emptySubmoduleOn, missingFolderOn } from "./folders.ts";
import { type Miss, missOf } from "./miss.ts";
import { askingForTree, dataHubNotes } from "./needs-tree.ts";
import type { Scene } from "./scene.ts";
import { adviseOfSlip } from "./slips.ts";
import { adviseOfMisspeltVariable, otherTargets, searchOf, UnsetVariables } from "./variables.ts";

export { Scene } from "./scene.ts";

/** Looking for the near match of each of thousands of misses would take long. */
const MOST_STUDIED = 500;

/** Gives each missing file and unset variable its cause, and a fix where one is very likely right. */
export function withAdvice(diagnostics: readonly Diagnostic[], scene: Scene): Diagnostic[] {
  const adviser = new Adviser(diagnostics, scene);
  const advised = diagnostics.map((diagnostic) => adviser.advise(diagnostic));
  return asksForBuiltInSdk(scene.options.variables) ? advised.map(askingForTree) : advised;
}

class Adviser {
  readonly #scene: Scene;
  readonly #unset: UnsetVariables;
  #studied = 0;

  constructor(diagnostics: readonly Diagnostic[], scene: Scene) {
    this.#scene = scene;
    this.#unset = new UnsetVariables(diagnostics, scene);
  }

  advise({ search, ...problem }: Diagnostic): Diagnostic {
    if (search) {
      const miss = missOf(search, this.#scene);
      // What is left of a path without its variable says little.
      const name = this.#scene.unsetIn(miss.written).length > 0 ? miss.written : miss.name;
      return { ...problem, message: `cannot find ${miss.what} '${name}'`, ...this.adviceFor(miss) };
    }
    const isAboutPath = problem.cause || problem.code === "invalid-path" || problem.code === "empty-entry";
    const cause = isAboutPath ? this.unsetIn(this.#scene.written(problem.span)) : undefined;
    if (!cause || (problem.cause && problem.cause.summary !== cause.summary)) return problem;
    const misspelt = adviseOfMisspeltVariable(searchOf(problem, this.#scene), this.#scene);
    if (misspelt) return { ...problem, ...misspelt };
    return { ...problem, cause, notes: problem.cause ? [{ message: cause.step }] : noteOf(cause) };
  }

  /** From the surest explanation to the vaguest. */
  private adviceFor(miss: Miss): Details {
    const scene = this.#scene;
    const misspelt = adviseOfMisspeltVariable(miss, scene);
    if (misspelt) return misspelt;
    const sure = this.unsetIn(miss.written) ?? otherTargets(miss, scene) ?? emptySubmoduleOn(miss, scene);
    if (sure) return { notes: noteOf(sure), cause: sure };

    const occupied = foldersOf(miss)
      .map((folder) => resolve(folder, miss.name))
      .find((path) => scene.files.kind(path) !== "missing");
    const likely =
      this.#studied++ < MOST_STUDIED ? this.likelyMeant(miss, occupied !== undefined) : undefined;
    if (likely) return likely;
    if (!hasTree(scene.sdk) && isLegatos(miss)) return adviseOfLegato(miss);
    const where = isAbsolute(miss.name) ? [] : this.whereWeLooked(miss);
    if (occupied) return { notes: [...where, this.whyNot(miss, occupied)] };
    if (miss.what === "interface file" && !miss.name.endsWith(".api"))
      return { notes: [...where, { message: "the suffix .api must be written" }] };
    const onPath = missingFolderOn(miss, scene);
    if (onPath) return { notes: [...where, ...noteOf(onPath)], cause: onPath };
    const searched =
      brokenSearchFolder(miss, scene, (names) => this.#unset.causeAmong(names)) ??
      anyEmptySubmodule(miss, scene);
    const notes = searched ? [{ message: `this may be because ${searched.summary}; ${searched.step}` }] : [];
    const ofHub = asksForBuiltInSdk(scene.options.variables) ? dataHubNotes(miss.name) : [];
    return { notes: [...where, ...notes, ...ofHub], cause: searched ?? absence(miss) };
  }

  private likelyMeant(miss: Miss, isOccupied: boolean): Details | undefined {
    const scene = this.#scene;
    // Any folder may have the name of a component or an app.
    if (isOccupied && !miss.setting) return undefined;
    const elsewhere = adviseOfNamesake(miss, scene);
    if (!elsewhere) return isOccupied ? undefined : adviseOfSlip(miss, scene);
    const [folder = ""] = elsewhere.cause?.setting?.values ?? [];
    // The user has named that folder, but through a variable that is not set.
    const hole = [...scene.chosenFolders].find(([path, unset]) => unset.length > 0 && folder.endsWith(path));
    const unset = hole && this.#unset.causeAmong(hole[1]);
    if (unset && unset !== NO_SDK) return { notes: noteOf(unset), cause: unset };
    return { ...elsewhere, cause: elsewhere.cause ?? missingFolderOn(miss, scene) };
  }

  private whyNot({ what }: Miss, path: string): Note {
    const { files } = this.#scene;
    if (what !== "component" || files.kind(path) !== "directory")
      return { message: `'${path}' exists, but is no ${what}` };
    const near = files.list(path).find((name) => /\.cdef\b/i.test(name));
    const instead = near ? `, only '${near}'` : "";
    return { message: `'${path}' exists, but has no file called 'Component.cdef'${instead}` };
  }

  private unsetIn(text: string): Cause | undefined {
    return this.#unset.causeAmong(this.#scene.unsetIn(text));
  }

  /** The user's own folders say the most, and those of mktools nothing. */
  private whereWeLooked({ folders }: Miss): Note[] {
    const { sdk } = this.#scene;
    const shown = folders.filter((folder) => !isWithin(packagePath("runtime"), folder));
    const isSdks = (folder: string): number => Number(isWithin(sdk.root, folder));
    return lookedIn(shown.toSorted((left, right) => isSdks(left) - isSdks(right)));
  }
}

function noteOf({ summary, step }: Cause): Note[] {
  return [{ message: `${summary}; ${step}` }];
}

function isLegatos({ what, name, setting, legatoFolder }: Miss): boolean {
  if (what === "included file") return LEGATO_INCLUDES.test(name);
  const isNamedSo = legatoFolder !== undefined || basename(name).startsWith("le_");
  return setting === "interfaceSearch" && isNamedSo && !isAbsolute(name);
}

function adviseOfLegato({ name, legatoFolder }: Miss): Details {
  const notes = [{ message: `it needs a real Legato, as the built-in SDK lacks it; ${NO_SDK.step}` }];
  if (!legatoFolder || name.includes("/")) return { notes, cause: NO_SDK };
  const folder = `$LEGATO_ROOT/interfaces/${legatoFolder}`;
  notes.push({ message: `then add -i ${folder}, unless the system searches there` });
  return { notes, cause: { ...NO_SDK, setting: { name: "interfaceSearch", values: [folder] } } };
}

/** A file that is nowhere. Each place that names it has the same cause. */
function absence(miss: Miss): Cause {
  const { name, setting, takesNoPath } = miss;
  if (!setting || isAbsolute(name) || name.startsWith(".")) {
    const path = resolve(foldersOf(miss)[0] ?? "/", name);
    return { summary: `'${path}' is missing`, step: "put it there, or correct its name" };
  }
  return {
    summary: `'${name}${takesNoPath ? ".api" : ""}' is missing`,
    step: `get it, and name the folder that holds it with ${setting === "interfaceSearch" ? "-i" : "-s"}`,
  };
}
