import { dirname, isAbsolute } from "node:path";
import type { Places } from "../../execute/places.ts";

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
/** The word after one of these is for another program, and has to stay one word. */
const PASSING_OPTION = /^-X(?:linker|assembler|preprocessor|clang)$/;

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
    if (PASSING_OPTION.test(flag)) {
      parsed.push(...flags.slice(at, ++at + 1));
      continue;
    }
    const folderMatch = FOLDER_OPTION.exec(flag);
    const [, option = "", joined = ""] = folderMatch ?? FILE_OPTION.exec(flag) ?? [];
    const value = option && !joined ? (flags[at + 1] ?? "") : joined;
    // With an unset variable, `-I$DIR` takes the next flag for its folder. Only `-I-` means something else.
    if (folderMatch && value !== "-" && /^[^=$]/.test(value)) {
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
export function portable(args: readonly Argument[], places: Places): string[] {
  return args.map((arg) => (typeof arg === "string" ? arg : arg.option + places.portable(arg.path)));
}

export function someFlag(args: readonly Argument[], pattern: RegExp): boolean {
  return args.some((arg) => typeof arg === "string" && pattern.test(arg));
}
