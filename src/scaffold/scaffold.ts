import { basename, dirname, resolve } from "node:path";
import type { Variables } from "../host/variables.ts";
import { TESTING_VARIABLE } from "../project/testing.ts";
import { type Diagnostic, error, Failure, fail, hasErrors, inReadingOrder } from "../text/diagnostic.ts";
import { diskFiles, type Files } from "../text/files.ts";
import { displayPath } from "../text/paths.ts";
import { commandHint } from "../text/shell.ts";
import { namedParent, type ParentKind, parentsAround } from "./parents.ts";
import { type AddPart, addApi, addApp, addComponent, addSystem } from "./parts.ts";
import { Site } from "./site.ts";

export type PartKind = "system" | "app" | "component" | "api";

const PARTS: Readonly<Record<PartKind, { add: AddPart; suffix: string; parent?: ParentKind }>> = {
  system: { add: addSystem, suffix: ".sdef" },
  app: { add: addApp, suffix: ".adef", parent: ".sdef" },
  component: { add: addComponent, suffix: "/", parent: ".adef" },
  api: { add: addApi, suffix: ".api", parent: ".cdef" },
};

/** A device takes 127 bytes for the name of an interface, and that of a test has the name three times. */
const LONGEST_NAME = 37;
const MOST_CHOICES_SHOWN = 10;

export interface NewPart {
  readonly kind: PartKind;
  /** May begin with the folder that it goes in. */
  readonly name: string;
  /** By default the nearest; false for none. */
  readonly parent?: string | false;
  readonly dryRun?: boolean;
  readonly cwd: string;
  readonly variables: Variables;
}

export interface Scaffolded {
  readonly created: readonly string[];
  readonly changed: readonly string[];
  /** The system or app that runs the new part. */
  readonly runs: string;
  /** Those that the addition has brought. */
  readonly warnings: readonly Diagnostic[];
}

/** Writes nothing unless the project, with the new part in it, has no error that it did not have before. */
export async function scaffold(part: NewPart): Promise<Scaffolded> {
  const site = new Site(part.cwd, part.variables);
  const stem = stemOf(part);
  const outermost = await PARTS[part.kind].add(site, stem, await parentOf(part, stem, site));
  const runs = (await site.ownerOf(outermost))?.path ?? outermost;
  const warnings = await newProblems(site, runs);
  if (hasErrors(warnings)) {
    // Their places lie in text that is not going to exist.
    const notes = warnings.map(({ message }) => ({ message }));
    const message = `nothing was written, since '${basename(stem)}' would bring errors into '${runs}'`;
    throw new Failure([error("unsound-addition", message, undefined, { notes })]);
  }
  if (!part.dryRun) site.draft.save();
  return { created: site.draft.created, changed: site.draft.changed, runs, warnings };
}

function stemOf({ kind, name, cwd }: NewPart): string {
  const { suffix } = PARTS[kind];
  const bare = name.endsWith(suffix) ? name.slice(0, -suffix.length) : name;
  const last = bare.replace(/.*\//s, "");
  if (!/^[A-Za-z]\w*$/.test(last) || last.length > LONGEST_NAME) {
    const rule = `begin with a letter, and go on with letters, digits and '_', to at most ${LONGEST_NAME} in all`;
    fail("invalid-name", `'${last}' cannot name the ${kind}, since it has to stand in C too`, rule);
  }
  return resolve(cwd, bare);
}

async function parentOf(
  { kind, name, parent, cwd }: NewPart,
  stem: string,
  site: Site,
): Promise<string | undefined> {
  const wanted = PARTS[kind].parent;
  if (!wanted || parent === false) return undefined;
  if (parent !== undefined) return namedParent(parent, wanted, site);
  const found = await parentsAround(dirname(stem), wanted, site);
  if (found.length <= 1) return found[0];
  const choices = found.slice(0, MOST_CHOICES_SHOWN).map((path) => {
    const shown = displayPath(wanted === ".cdef" ? dirname(path) : path, cwd);
    return commandHint("mk", "new", kind, name, "--in", shown);
  });
  return fail(
    "ambiguous-parent",
    `the ${kind} could go in ${found.length} places; choose one with --in`,
    ...choices,
  );
}

/** As it is shipped, and as it is tested. */
async function newProblems(site: Site, root: string): Promise<Diagnostic[]> {
  const problemsIn = async (files: Files): Promise<Diagnostic[]> => {
    const shipped = await site.load(root, {}, files);
    const tested = await site.load(root, { [TESTING_VARIABLE]: "1" }, files);
    return inReadingOrder([...shipped.diagnostics, ...tested.diagnostics]);
  };
  const keyOf = ({ code, message }: Diagnostic): string => `${code} ${message}`;
  const known = new Set((await problemsIn(diskFiles())).map(keyOf));
  return (await problemsIn(site.draft.files)).filter((problem) => !known.has(keyOf(problem)));
}
