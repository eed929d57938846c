import { dirname, resolve } from "node:path";
import type { Files } from "../../text/files.ts";
import { splitWords } from "../../text/shell.ts";
import { Source } from "../../text/source.ts";
import { LEGATO_TARGETS } from "../../toolchain/legato-contents.ts";
import type { SearchSetting } from "../advice/miss.ts";

// Makefiles are read and never run, so whatever only make could work out is passed over.

export const MAKEFILE: RegExp = /^(?:GNUm|[Mm])akefile$|^(?:build|make)[\w-]*\.sh$/;

/** `X = $X$X`, repeated, would otherwise fill memory. */
const LONGEST_LINE = 16_384;

const ASSIGNMENT = /^(?:export\s+)?(\w+)\s*[?:]?=\s*(.*?)\s*$/;
const MK_TOOL = /\bmk(?:sys|app|exe|comp)\s/;
const OWN_FOLDER =
  /\$\(dir \$\((?:realpath|abspath) \$\((?:first|last)word \$\(MAKEFILE_LIST\)\)\)\)|\$\((?:shell )?pwd\)/g;
const FLAG = /^(?:-([isct])|--(interface-search|source-search|component-search|target)(?:=|$))(.*)$/;

/** What a project's makefiles and build scripts pass to the mk tools. */
export interface Habits {
  readonly targets: Set<string>;
  readonly systems: Set<string>;
  /** Absolute, or starting with `$LEGATO_ROOT`. */
  readonly folders: Record<SearchSetting, Set<string>>;
  /** Each value that a variable is given. */
  readonly variables: Map<string, Set<string>>;
}

export function readMakefiles(paths: readonly string[], files: Files): Habits {
  const folders = { interfaceSearch: new Set<string>(), sourceSearch: new Set<string>() };
  const habits: Habits = { targets: new Set(), systems: new Set(), folders, variables: new Map() };
  for (const path of paths) {
    const source = files.read(path);
    if (source instanceof Source && MK_TOOL.test(source.text)) readMakefile(source, habits, files);
  }
  return habits;
}

function readMakefile({ path, text }: Source, habits: Habits, files: Files): void {
  const folder = dirname(path);
  const known = new Map(Object.entries({ CURDIR: folder, PWD: folder, LEGATO_ROOT: "$LEGATO_ROOT" }));
  const expand = (line: string): string =>
    line
      .replace(OWN_FOLDER, (call) => (call.endsWith("pwd)") ? folder : `${folder}/`))
      .replace(/\$[({]?(\w+)[)}]?/g, (whole, name: string) => known.get(name) ?? whole);
  const lines = text.replace(/\\\r?\n/g, " ").split(/\r?\n/);
  for (const written of lines) {
    const line = expand(written.replace(/#.*/, "")).slice(0, LONGEST_LINE);
    for (const word of line.split(/\W+/)) if (LEGATO_TARGETS.includes(word)) habits.targets.add(word);
    const [, name, value = ""] = ASSIGNMENT.exec(line) ?? [];
    if (MK_TOOL.test(line)) readCommand(line.slice(line.search(MK_TOOL)), folder, habits, files);
    else if (name && name !== "LEGATO_ROOT") {
      known.set(name, value);
      if (isWorkedOut(value))
        habits.variables.set(name, (habits.variables.get(name) ?? new Set()).add(value));
    }
  }
}

function readCommand(
  command: string,
  cwd: string,
  { targets, systems, folders }: Habits,
  files: Files,
): void {
  const words = splitWords(command);
  if (!Array.isArray(words)) return;
  for (const [index, word] of words.entries()) {
    if (word.endsWith(".sdef")) systems.add(resolve(cwd, word));
    const [, short, long, joined] = FLAG.exec(word) ?? [];
    const flag = short ?? long?.[0];
    const value = joined || words[index + 1];
    if (!flag || !value || !isWorkedOut(value)) continue;
    const list = flag === "i" ? folders.interfaceSearch : folders.sourceSearch;
    if (flag === "t") {
      if (/^\w[\w.+-]*$/.test(value)) targets.add(value);
    } else if (value.startsWith("$")) list.add(value.replace(/\/$/, ""));
    else if (files.kind(resolve(cwd, value)) === "directory") list.add(resolve(cwd, value));
  }
}

function isWorkedOut(value: string): boolean {
  return value !== "" && !/[$`"']/.test(value.replace(/^\$LEGATO_ROOT\b/, ""));
}
