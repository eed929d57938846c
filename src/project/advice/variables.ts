import { basename, dirname, resolve } from "node:path";
import { NO_SDK, unsetVariable } from "../../model/causes.ts";
import type { Cause, Details, Diagnostic, Search } from "../../text/diagnostic.ts";
import { foldersOf, locate } from "../../text/find.ts";
import { groupedBy } from "../../text/order.ts";
import { isSlip } from "../../text/slip.ts";
import { shortList } from "../../text/suggest.ts";
import { namesakesIn } from "./elsewhere.ts";
import { changeTo, type Miss } from "./miss.ts";
import type { Scene } from "./scene.ts";

/** `$NAME/rest`. */
const ROOTED_PATH = /^\$\{?(\w+)\}?(\/.+)$/;
const MOST_TARGETS_LISTED = 6;

/** The causes that are unset variables, each with the folder that it most likely stands for. */
export class UnsetVariables {
  readonly #scene: Scene;
  /** The problems of the paths that start with each variable. */
  readonly #uses: ReadonlyMap<string | undefined, readonly Diagnostic[]>;
  readonly #causes: Map<string, Cause> = new Map();

  constructor(diagnostics: readonly Diagnostic[], scene: Scene) {
    this.#scene = scene;
    this.#uses = groupedBy(diagnostics, ({ span }) => ROOTED_PATH.exec(scene.written(span))?.[1]);
  }

  /** Without the SDK, no other variable's value would help. */
  causeAmong(names: readonly string[]): Cause | undefined {
    if (names.some((name) => unsetVariable(name) === NO_SDK)) return NO_SDK;
    const [name] = names;
    if (name === undefined) return undefined;
    const cause = this.#causes.get(name) ?? this.causeOf(name);
    this.#causes.set(name, cause);
    return cause;
  }

  private causeOf(name: string): Cause {
    for (const problem of this.#uses.get(name) ?? []) {
      const misspelt = adviseOfMisspeltVariable(searchOf(problem, this.#scene), this.#scene);
      if (misspelt?.cause) return misspelt.cause;
    }
    const cause = unsetVariable(name);
    const values = this.likelyValues(name);
    const forGood = this.#scene.options.projectFile
      ? '(or add it to "variables" in mktools.json)'
      : "(or run 'mk init')";
    const step = values.length === 1 ? `set ${name}=${values[0]} ${forGood}` : cause.step;
    return { ...cause, step, setting: { name: `$${name}`, values } };
  }

  /** The folders in which most of the variable's paths lead somewhere. */
  private likelyValues(name: string): string[] {
    const scene = this.#scene;
    const votes = (this.#uses.get(name) ?? []).flatMap((problem) => {
      const { span } = problem;
      const [, , rest = ""] = ROOTED_PATH.exec(scene.written(span)) ?? [];
      if (!span || scene.unsetIn(rest).length > 0) return [];
      const tail = resolve(scene.scope.substitute({ text: rest, span }));
      const found = namesakesIn(scene.repository, { ...searchOf(problem, scene), name: tail }, scene);
      return found.flatMap(({ path }) => (path.endsWith(tail) ? path.slice(0, -tail.length) : []));
    });
    const tallies = [...groupedBy(votes, (folder) => folder).values()];
    const most = Math.max(...tallies.map(({ length }) => length));
    return tallies.filter(({ length }) => length === most).map(([folder]) => folder);
  }
}

/** A path that was not looked for is taken for a folder's, as those of the search sections are. */
export function searchOf({ search, span }: Diagnostic, { options }: Scene): Search {
  return search ?? { what: "folder", name: "", kind: "directory", folders: [options.cwd], span };
}

/** For `$CURDRI/main.c`, if the path leads somewhere with the variable that was meant. */
export function adviseOfMisspeltVariable(search: Search, scene: Scene): Details | undefined {
  const { span } = search;
  const written = scene.written(span);
  const [typed] = scene.unsetIn(written);
  if (!span || typed === undefined) return undefined;
  for (const name of ["CURDIR", ...Object.keys(scene.scope.all())].filter((known) => isSlip(typed, known))) {
    const text = written.replace(new RegExp(`(?<=\\$\\{?)${typed}\\b`, "g"), name);
    if (!locate(scene.files, { ...search, name: scene.scope.substitute({ text, span }) })) continue;
    const notes = [{ message: `$${typed} is not set; did you mean $${name}?` }];
    const cause = { ...unsetVariable(typed), step: `correct it to $${name}` };
    return { notes, cause, fix: changeTo(text, search, scene) };
  }
  return undefined;
}

/** For a path with `$LEGATO_TARGET` in it that exists for other targets. */
export function otherTargets(miss: Miss, scene: Scene): Cause | undefined {
  const { files, scope, options } = scene;
  const { written, span } = miss;
  const variable = /\$LEGATO_TARGET\b|\$\{LEGATO_TARGET\}/;
  if (!span || !variable.test(written)) return undefined;
  const nameFor = (target: string): string =>
    scope.with("LEGATO_TARGET", target, () => scope.substitute({ text: written, span }));
  // The target is a part of one entry's name, between these two.
  const [start = "", rest = ""] = nameFor("\0").split("\0");
  const [before, after] = [basename(`${start}x`).slice(0, -1), rest.replace(/\/.*/, "")];
  const entries = foldersOf(miss).flatMap((folder) => files.list(resolve(folder, dirname(`${start}x`))));
  const names = entries.map((entry) => entry.slice(before.length).replace(/\..*/, after ? "$&" : ""));
  const targets = [...new Set(names.map((name) => name.slice(0, name.length - after.length)))].filter(
    (target) => /^\w[\w.+-]*$/.test(target) && locate(files, { ...miss, name: nameFor(target) }),
  );
  if (targets.length === 0) return undefined;
  return {
    summary: `the target is ${options.target}`,
    step: `choose another with -t: ${shortList(targets, MOST_TARGETS_LISTED)}`,
    setting: { name: "target", values: targets },
  };
}
