import { basename, isAbsolute, resolve } from "node:path";
import { variablesIn } from "../syntax/definition/scope.ts";
import { entriesOf, type Word } from "../syntax/definition/tree.ts";
import { type Diagnostic, error } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { splitWords } from "../text/shell.ts";
import type { Reader } from "./reader.ts";

// What can be told of `externalBuild` commands without running them.

/** A component or kernel module, with the commands that it has. */
export interface Maker {
  readonly dir: string;
  readonly externalBuild: readonly string[];
}

const ABSOLUTE_PATH = /(?<![\w.}*])\/[^\s"'`;|&<>()=:,]+|(?<=-[IL])\/[^\s"'`;|&<>()=:,]+/g;
const SDK_FOLDERS = ["LEGATO_ROOT", "LEGATO_BUILD"];

/** Whether its commands lead to `path` in a way that shows: by its folder, or by a path that they spell out. */
export function pointsAt({ dir, externalBuild }: Maker, path: string, bundlerDir: string): boolean {
  if (externalBuild.length === 0) return false;
  // A component in the project's top folder has all the others below it.
  const isBundlersOwn = bundlerDir !== dir && isWithin(dir, bundlerDir) && isWithin(bundlerDir, path);
  if (isWithin(dir, path) && !isBundlersOwn) return true;
  return externalBuild.flatMap(pathsIn).some((named) => {
    return isWithin(path, named) || (isWithin(named, path) && topFolderOf(named) !== named);
  });
}

/** Whether commands that are meant to serve the bundler could reach `path`, through a script that is not read. */
export function couldReach(maker: Maker, path: string, reader: Reader): boolean {
  if (maker.externalBuild.length === 0) return false;
  const { workDir, sdk } = reader.options;
  const given = Object.values(reader.scope.all()).filter((value = "") => isAbsolute(value) && value !== "/");
  return (
    [maker.dir, workDir, sdk.root, "/tmp"].some((folder) => topFolderOf(folder) === topFolderOf(path)) ||
    given.some((folder = "") => isWithin(resolve(folder), path)) ||
    maker.externalBuild.some((command) => command.includes(basename(path)))
  );
}

/** `rm -rf ${LEGATO_BUILD}/lib` must not become `rm -rf /lib`. Commands get all of `buildVars:` too. */
export function refuseEmptySdkFolders(reader: Reader): Diagnostic[] {
  const empty = SDK_FOLDERS.filter((name) => !reader.scope.all()[name]);
  if (reader.options.purpose !== "build" || empty.length === 0) return [];
  const sections = reader.definitions.flatMap((definition) => definition.sections);
  const commands = entriesOf(sections, "externalBuild", "paths").map(({ path }) => path);
  if (commands.length === 0) return [];
  const values = entriesOf(sections, "buildVars", "assignments").map(({ value }) => value);
  const refuse = (word: Word, what: string): Diagnostic[] => {
    // With `$$` it is the shell that replaces the name.
    const used = variablesIn(word.text.replaceAll("$$", "$"));
    const names = empty.filter((name) => used.includes(name)).map((name) => `$${name}`);
    if (names.length === 0) return [];
    const message = `${what} uses ${names.join(" and ")}, which would be empty, so no external build is run`;
    const notes = [
      { message: "set LEGATO_ROOT to a built Legato, or use $BUILDDIR, which every component has" },
    ];
    return [error("invalid-sdk", message, word.span, { notes })];
  };
  return [
    ...commands.flatMap((word) => refuse(word, "this command")),
    ...values.flatMap((word) => refuse(word, "this variable, which external builds are given,")),
  ];
}

/** Split into words, a path keeps its spaces. Unsplit, paths in nested quotes and in flags show. */
function pathsIn(command: string): string[] {
  const words = splitWords(command);
  const whole = Array.isArray(words) ? words.map((word) => word.replace(/^(?:[\w-]+=|>+)|;$/g, "")) : [];
  const paths = [...whole.filter((word) => isAbsolute(word)), ...(command.match(ABSOLUTE_PATH) ?? [])];
  return paths.map((path) => resolve(path));
}

function topFolderOf(path: string): string {
  return path.split("/", 2).join("/");
}
