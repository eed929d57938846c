import { dirname, resolve } from "node:path";
import type { Variables } from "../../host/variables.ts";
import { unsetVariable } from "../../model/causes.ts";
import { Scope } from "../../syntax/definition/scope.ts";
import type { Word } from "../../syntax/definition/tree.ts";
import { type Diagnostic, type Located, startOf, warning } from "../../text/diagnostic.ts";
import type { Files } from "../../text/files.ts";
import { readSource } from "../../text/find.ts";
import { Source } from "../../text/source.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";
import type { ProjectFile } from "../types.ts";
import { findProjectFile } from "./find.ts";
import { parseProjectFile } from "./parse.ts";

/** What flags and the environment say. */
export interface GivenSettings {
  readonly target?: string;
  readonly variables: Variables;
  readonly allow?: readonly string[];
}

export type Settled<Given> = Given & { readonly target: string; readonly projectFile?: ProjectFile };

/** `given`, with what it leaves open taken from the project file of `paths`, if they have one. */
export function withProjectFile<Given extends GivenSettings>(
  given: Given,
  paths: readonly string[],
  files: Files,
): Settled<Given> {
  const { path } = findProjectFile(paths, files);
  if (path === undefined) return { ...given, target: given.target ?? HOST_TARGET };
  const source = readSource(files, path, startOf(path));
  if (source instanceof Source) return withProjectText(given, source, files);
  const settled = withProjectText(given, new Source(path, "{}"), files);
  return { ...settled, projectFile: { ...settled.projectFile, problems: [source] } };
}

export function withProjectText<Given extends GivenSettings>(
  given: Given,
  source: Source,
  files: Files,
): Settled<Given> & { readonly projectFile: ProjectFile } {
  const written = parseProjectFile(source);
  const { problems } = written;
  const fromFile = written.target && (given.variables.LEGATO_TARGET || written.target);
  const target = given.target ?? fromFile ?? HOST_TARGET;
  const scope = new Scope({ ...given.variables, LEGATO_TARGET: target }, false);
  const absolute = (path: string): string => resolve(dirname(source.path), path);
  const expand = (word: Word): string | undefined => expandOrWarn(word, scope, problems);

  const added = new Map<string, string>();
  for (const [name, word] of written.variables) {
    const text = Object.hasOwn(given.variables, name) ? undefined : expand(word);
    if (text === undefined) continue;
    // Any other variable need not hold a path.
    const value = name === "LEGATO_ROOT" && text ? absolute(text) : text;
    added.set(name, value);
    scope.set(name, value);
  }
  const pathsOf = (words: readonly Word[]): Located<string>[] =>
    words.flatMap((word) => {
      const text = expand(word);
      return text === undefined ? [] : { value: absolute(text), span: word.span };
    });
  const systems = pathsOf(written.systems);
  for (const { value, span } of systems.filter((system) => files.kind(system.value) !== "file")) {
    problems.push(
      warning("invalid-project-file", `there is no '${value}'; correct or remove this entry`, span),
    );
  }
  const projectFile: ProjectFile = {
    path: source.path,
    systems: systems.map(({ value }) => value),
    interfaceSearch: pathsOf(written.interfaceSearch).map(({ value }) => value),
    sourceSearch: pathsOf(written.sourceSearch).map(({ value }) => value),
    allow: written.allow.map(({ text }) => text),
    variablesAdded: [...added.keys()],
    problems,
  };
  const variables = { ...given.variables, ...Object.fromEntries(added) };
  return { ...given, target, variables, allow: [...(given.allow ?? []), ...projectFile.allow], projectFile };
}

/** A setting with a hole in it is left out. One file serves those with and without Legato, so that needs no warning. */
function expandOrWarn(word: Word, scope: Scope, problems: Diagnostic[]): string | undefined {
  const unset = scope.unsetIn(word);
  if (unset.length === 0 && (scope.get("LEGATO_ROOT") || !word.text.includes("LEGATO_ROOT"))) {
    return scope.substitute(word);
  }
  for (const name of unset.filter((each) => each !== "LEGATO_ROOT")) {
    const cause = unsetVariable(name);
    const details = { cause, notes: [{ message: cause.step }] };
    problems.push(warning("unset-variable", `$${name} is not set, so this is left out`, word.span, details));
  }
  return undefined;
}
