import { posix } from "node:path";
import { byName } from "../model/names.ts";
import { installedFolder, isSandboxed, searchPathOf } from "../model/runtime.ts";
import type { App } from "../model/types.ts";
import { type Details, type Diagnostic, error, type Located, warning } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { groupedBy } from "../text/order.ts";
import { didYouMean, nearest } from "../text/suggest.ts";
import { contentsOf, foldersAbove, type Item, sourceWithin } from "./contents.ts";
import type { Checked } from "./rule.ts";

/** With more missing from one app, looking for the near match of each would take long. */
const MOST_STUDIED = 100;

type Contents = ReadonlyMap<string, readonly Item[]>;

/** A program that is to be started, and the paths in its app at which it is looked for. */
interface Wanted {
  readonly app: App;
  readonly program: Located<string>;
  readonly paths: readonly string[];
  /** It is looked for in the device's own folders too. */
  readonly mayBeOutside: boolean;
}

export function missingProcessPrograms({ apps, files }: Checked): Diagnostic[] {
  return apps.flatMap((app) => {
    const wanted = app.processGroups.flatMap((group) => {
      const folders = searchPathOf(group, app).split(":");
      return group.processes.flatMap(({ args: [program] }) =>
        program ? wantedBy(app, program, folders) : [],
      );
    });
    return missingFrom(app, wanted, files);
  });
}

/** A command's path always starts at the root of its app, sandboxed or not. */
export function missingCommandPrograms({ system, apps, files }: Checked): Diagnostic[] {
  const named = byName(apps);
  return [...groupedBy(system?.commands ?? [], (command) => command.app)].flatMap(([name, commands]) => {
    const app = named.get(name);
    if (!app) return [];
    const wanted = commands.map(({ path: program }): Wanted => {
      const path = posix.resolve(program.value);
      // It is run without its first slash, so a name that has no other is looked for on PATH.
      const isBare = posix.dirname(path) === "/";
      const paths = isBare ? [`/bin${path}`, `/usr/bin${path}`, `/usr/local/bin${path}`] : [path];
      return { app, program, paths, mayBeOutside: isBare && !isSandboxed(app) };
    });
    return missingFrom(app, wanted, files);
  });
}

function wantedBy(app: App, program: Located<string>, folders: readonly string[]): Wanted {
  const tried = program.value.includes("/")
    ? [program.value]
    : folders.map((folder) => posix.join(folder, program.value));
  if (isSandboxed(app))
    return { app, program, paths: tried.map((path) => posix.resolve("/", path)), mayBeOutside: false };
  // Outside a sandbox, the app's files lie in its working folder and in the folder where it is installed.
  const installed = installedFolder(app);
  const inside = tried.flatMap((path) => {
    if (path.startsWith(`${installed}/`)) return path.slice(installed.length);
    return posix.isAbsolute(path) ? [] : path;
  });
  const paths = inside.map((path) => posix.resolve("/", path));
  return { app, program, paths, mayBeOutside: inside.length < tried.length };
}

function missingFrom(app: App, wanted: readonly Wanted[], files: Files): Diagnostic[] {
  if (app.isIncomplete || wanted.length === 0) return [];
  const contents = groupedBy(contentsOf(app), (item) => item.path);
  const missing = wanted.flatMap((each) => {
    const found = each.paths.flatMap((path) => itemsAt(path, contents, files));
    return found.some(isRunnable) ? [] : { each, item: found[0] };
  });
  const programs = missing.length > 0 && missing.length <= MOST_STUDIED ? programsIn(contents) : new Map();
  return missing.flatMap(
    ({ each, item }) => (item ? notExecutable(each, item) : notFound(each, programs)) ?? [],
  );
}

/** The files at `path`, and the folders that may hold one there. */
function itemsAt(path: string, contents: Contents, files: Files): Item[] {
  const folders = foldersAbove(path).flatMap((folder) => contents.get(folder) ?? []);
  const mayHoldIt = (folder: Item): boolean => {
    // A bundled folder that is missing is either reported already, or the product of an external build.
    const isUnseen = folder.store === "device" || files.kind(folder.mapping?.source ?? "") === "missing";
    return folder.isFolder && (isUnseen || files.kind(sourceWithin(folder, path)) === "file");
  };
  return [...(contents.get(path) ?? []).filter((item) => !item.isFolder), ...folders.filter(mayHoldIt)];
}

function isRunnable({ store, mapping }: Item): boolean {
  return store === "device" || !mapping || mapping.permissions.execute;
}

function notExecutable({ app, program, mayBeOutside }: Wanted, item: Item): Diagnostic {
  const message = `app '${app.name}' has '${program.value}', but may not execute it`;
  const notes = [{ message: "bundle it with [rx]", span: item.span }];
  return (mayBeOutside ? warning : error)("missing-program", message, program.span, { notes });
}

function notFound(
  { app, program, mayBeOutside }: Wanted,
  programs: ReadonlyMap<string, string>,
): Diagnostic | undefined {
  const { value, span } = program;
  const [firstWord = "", ...rest] = value.split(" ");
  if (rest.length > 0 && programs.has(firstWord)) return quotedCommandLine(program);
  const name = posix.basename(value);
  const match = programs.get(name) ?? programs.get(nearest(name, programs.keys()) ?? "");
  const message = `app '${app.name}' has no program '${value}'`;
  if (mayBeOutside) {
    const doubt = `${message}, so it is looked for on the device`;
    return match === undefined
      ? undefined
      : warning("missing-program", doubt, span, suggest(program, match, "", app));
  }
  if (match !== undefined) return error("missing-program", message, span, suggest(program, match, "/", app));
  const { notes = [] } = didYouMean(name, span, programs.keys());
  const advice = { message: "build it in 'executables:', or add it to 'bundles:' or 'requires:'" };
  return error("missing-program", message, span, { notes: [...notes, advice] });
}

/** Not an error, since Legato's own tests of its tools build such an app. */
function quotedCommandLine({ value, span }: Located<string>): Diagnostic {
  const notes = [{ message: "no shell splits it; quote each argument by itself" }];
  return warning("missing-program", `all of '${value}' is taken for the name of the program`, span, {
    notes,
  });
}

/** The paths of the app's programs, by their file names. */
function programsIn(contents: Contents): Map<string, string> {
  const programs = [...contents.values()].flat().filter((item) => {
    return !item.isFolder && isRunnable(item) && (item.store !== "device" || item.path.includes("bin/"));
  });
  return new Map(
    programs.flatMap(({ path }) => (/\.so(?:\.|$)/.test(path) ? [] : [[posix.basename(path), path]])),
  );
}

/** `root` is how the app's root is written. */
function suggest({ value, span }: Located<string>, path: string, root: "/" | "", app: App): Details {
  const isOnPath = !value.includes("/") && posix.dirname(path) === "/bin" && posix.basename(path) !== value;
  const replacement = isOnPath ? posix.basename(path) : root + path.slice(1);
  // A process without a name of its own takes that of its program, which another may have.
  const names = app.processGroups.flatMap(({ processes }) => processes.map(({ name }) => name));
  const [typed, meant] = [posix.basename(value), posix.basename(path)];
  const wouldClash = typed !== meant && names.includes(typed) && names.includes(meant);
  const fix =
    /^[\w./-]+$/.test(replacement) && !wouldClash
      ? { title: `Change to '${replacement}'`, span, replacement }
      : undefined;
  return { notes: [{ message: `did you mean '${replacement}'?` }], fix };
}
