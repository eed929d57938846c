import { dirname, isAbsolute, resolve } from "node:path";
import type { Disk } from "../../execute/disk.ts";
import type { Places } from "../../execute/places.ts";
import { statOf } from "../../host/stamp.ts";

/** An argument that names a file or folder whose location leaves no trace in the output. */
export interface PathArgument {
  readonly option: string;
  readonly path: string;
  /** `path` if that is a folder, else the one that holds it. */
  readonly folder: string;
}

/** Plain text counts as it stands: `-DHOME=/a/b` may well end up in the program. */
export type Argument = string | PathArgument;

const FOLDER_OPTION = /^(-I|-L|-isystem|-iquote|-idirafter)(.*)$/s;
const FILE_OPTION = /^(-include|-imacros)(.*)$/s;

/** These write files beside the output or name it inside them, or depend on the machine or on a past run. */
const HAS_SIDE_EFFECTS =
  /^(--coverage|-f(test-coverage|profile|auto-profile|dump|stack-usage|callgraph)|-gsplit-dwarf|--?save-temps)|=native$|^-W[la],.*(-Map|-a[a-z]*=)/;

/** With these, files are found relative to the current folder in ways that we do not follow. */
const DEPENDS_ON_CWD = /^(@|-include|-imacros|-B|-Wp,|-Wl,.*-L)/;

export function folderArgument(option: string, folder: string): PathArgument {
  const path = folder.replace(/(.)\/+$/, "$1");
  return { option, path, folder: path };
}

export function fileArgument(path: string, option = ""): PathArgument {
  return { option, path, folder: dirname(path) };
}

/** Picks out the paths among flags that a user wrote. */
export function parseFlags(flags: readonly string[], cwd: string): Argument[] {
  const parsed: Argument[] = [];
  for (let at = 0; at < flags.length; at++) {
    const flag = flags[at] ?? "";
    const folderMatch = FOLDER_OPTION.exec(flag);
    const [, option = "", joined = ""] = folderMatch ?? FILE_OPTION.exec(flag) ?? [];
    const value = option && !joined ? (flags[at + 1] ?? "") : joined;
    if (folderMatch && /^[^=$-]/.test(value)) {
      parsed.push(folderArgument(option, isAbsolute(value) ? value : `${cwd}/${value}`));
    } else if (option && isAbsolute(value)) {
      parsed.push(fileArgument(value, option));
    } else {
      parsed.push(/^\/.*\.[ao]$/s.test(flag) ? fileArgument(flag) : flag);
      continue;
    }
    if (!joined) at++;
  }
  return parsed;
}

export function spell(args: readonly Argument[]): string[] {
  return args.map((arg) => (typeof arg === "string" ? arg : arg.option + arg.path));
}

export function foldersOf(args: readonly Argument[]): string[] {
  return [...new Set(args.flatMap((arg) => (typeof arg === "string" ? [] : arg.folder)))];
}

/** The arguments as they would be in any checkout. */
export function portable(args: readonly Argument[], places: Places, cwd: string): string[] {
  const words = args.map((arg) => (typeof arg === "string" ? arg : arg.option + places.portable(arg.path)));
  return someFlag(args, DEPENDS_ON_CWD) ? [...words, cwd] : words;
}

export function hasSideEffects(args: readonly Argument[]): boolean {
  return someFlag(args, HAS_SIDE_EFFECTS);
}

export function someFlag(args: readonly Argument[], pattern: RegExp): boolean {
  return args.some((arg) => typeof arg === "string" && pattern.test(arg));
}

/** Files that flags name, such as a version script, a specs file or a response file. No tool lists these. */
export function filesNamedIn(args: readonly Argument[], cwd: string, disk: Disk): string[] {
  const words = args.flatMap((arg) => {
    if (typeof arg !== "string") return arg.option === "" ? arg.path : [];
    return /^-[DUl]|-Map|^-W(?![la],)|^[^./]*$/.test(arg) ? [] : arg.replace(/^(@|-T)/, "").split(/[,=]/);
  });
  return words
    .filter((word) => word !== "" && !word.startsWith("-"))
    .map((word) => resolve(cwd, word))
    .filter((path) => disk.observations.has(path) || statOf(path)?.isFile());
}
