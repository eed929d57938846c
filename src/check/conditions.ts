import { join } from "node:path";
import { distance } from "fastest-levenshtein";
import { RESERVED_VARIABLES } from "../syntax/definition/build-vars.ts";
import { dottedText, entriesOf, type Section } from "../syntax/definition/tree.ts";
import { type Diagnostic, warning } from "../text/diagnostic.ts";
import { textOf } from "../text/files.ts";
import { isSlip } from "../text/slip.ts";
import type { Checked } from "./rule.ts";

const TARGET = "LEGATO_TARGET";

/** Set on most machines, and a letter away from a project's own PATCH, USERS or CACHE. */
const AMBIENT = /^(?:PATH|HOME|USER|LANG|TERM|SHELL|MAIL|NODE|PAGER|COLOR|CCACHE|STRIP|[a-z_].*)$/;

/** Testing an unset variable is how options are written, so only a name that seems meant for another is reported. */
export function misspeltConditions(checked: Checked): Diagnostic[] {
  const { definitions, variables } = checked.model;
  const reads = definitions.flatMap(({ unsetInConditions }) => unsetInConditions);
  const unset = reads.filter(({ text }) => variables[text] === undefined);
  if (unset.length === 0) return [];
  const known = knownVariables(checked);
  const meanings = new Map<string, string | undefined>();
  return unset.flatMap(({ text: name, span }) => {
    if (!meanings.has(name)) meanings.set(name, meaningOf(name, known, checked));
    const meant = meanings.get(name);
    if (meant === undefined) return [];
    const notes = [
      { message: name === "TARGET" ? `the tools put the target in $${TARGET}` : `did you mean $${meant}?` },
      { message: `if the name is right, declare it with 'buildVars: { ${name} ?= "" }' in the system` },
    ];
    const fix = { title: `Change to '${meant}'`, span, replacement: meant };
    const message = `$${name} is not set, so this condition reads it as empty`;
    const cause = { summary: `$${name} is not set`, step: `write $${meant} for $${name}` };
    return warning("unset-variable", message, span, { notes, fix, cause });
  });
}

function meaningOf(name: string, known: ReadonlySet<string>, checked: Checked): string | undefined {
  if (known.has(name)) return undefined;
  const meant =
    name.toUpperCase() === "TARGET"
      ? TARGET
      : ([...known].find((each) => isSlip(name, each) || each === `LE_${name}`) ?? nearTarget(name));
  return meant !== undefined && !isSetInSomeBranch(name, checked) ? meant : undefined;
}

/** It is the variable that conditions read most, and nothing else is called much like it. */
function nearTarget(name: string): string | undefined {
  const isNear = name.length <= TARGET.length + 1 && distance(name.toUpperCase(), TARGET) <= 2;
  return isNear && !/\d/.test(name) ? TARGET : undefined;
}

function knownVariables({ model, sdk, files }: Checked): Set<string> {
  const declared = new Set(model.definitions.flatMap(({ sections }) => buildVarsIn(sections)));
  const set = Object.keys(model.variables).filter((name) => declared.has(name) || !AMBIENT.test(name));
  // KConfig lists the switches that are off in comments.
  const config = sdk.kind === "legato" ? textOf(join(sdk.frameworkDir, "../config.sh"), files) : undefined;
  return new Set([...RESERVED_VARIABLES, ...set, ...(config?.match(/\bLE_CONFIG_\w+/g) ?? [])]);
}

function buildVarsIn(sections: readonly Section[]): string[] {
  return entriesOf(sections, "buildVars", "assignments").map(({ name }) => dottedText(name));
}

/** Text that `#if` skips has no tree. */
function isSetInSomeBranch(name: string, { model, files }: Checked): boolean {
  const assignment = new RegExp(`(?<![\\w$]|\\$\\{)${name}\\s*\\??=`);
  const ofSystem = model.definitionFiles.filter((file) => /\.s(?:def|inc)$/.test(file));
  return ofSystem.some((file) => assignment.test(textOf(file, files)?.replace(/\/\/.*/g, "") ?? ""));
}
