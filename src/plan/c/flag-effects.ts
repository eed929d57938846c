import { type Argument, parseFlags, spell } from "./arguments.ts";
import * as known from "./known-flags.ts";

/** What a command's flags make it read. */
export interface FlagEffects {
  /** Why the command has to run in every build, if one of its flags is not known to be harmless. */
  readonly doubt?: string;
  /** Those that choose among the compiler's folders and programs. */
  readonly toolchainFlags: readonly string[];
  /** Headers that are read before the source, as they are spelt. */
  readonly forcedHeaders: readonly string[];
  /** Where the linker is told to look, as spelt. */
  readonly libraryFolders: readonly string[];
  /** What follows each `-l`. */
  readonly libraries: readonly string[];
}

type Tool = "linker" | "assembler" | "preprocessor";
type Lists = { readonly [List in Exclude<keyof FlagEffects, "doubt">]: string[] };

/** One word for a program behind the compiler, and the flag that brought it there. */
interface Passed {
  readonly word: string;
  readonly flag: string;
}

const TOOL_BY_FLAG: ReadonlyMap<string, Tool> = new Map([
  ["-Wl,", "linker"],
  ["-Wa,", "assembler"],
  ["-Wp,", "preprocessor"],
  ["-Xlinker", "linker"],
  ["-Xassembler", "assembler"],
  ["-Xpreprocessor", "preprocessor"],
]);

export function effectsOf(args: readonly Argument[]): FlagEffects {
  const lists: Lists = { toolchainFlags: [], forcedHeaders: [], libraryFolders: [], libraries: [] };
  const passed: Record<Tool, Passed[]> = { linker: [], assembler: [], preprocessor: [] };
  const unknown =
    readCompilerFlags(args, lists, passed).at(0) ??
    passed.preprocessor.find(({ word }) => !known.PREPROCESSOR_FLAG.test(word))?.flag ??
    passed.assembler.find(({ word }) => !known.ASSEMBLER_FLAG.test(word))?.flag;
  const unknownToLinker = readLinkerFlags(passed.linker, lists).at(0);
  const flag = unknown ?? unknownToLinker;
  if (flag === undefined) return lists;
  return { ...lists, doubt: `'${flag}' may read, write or print something that is not tracked` };
}

/** The flags in a setting such as `CC="ccache gcc -mthumb"`. */
export function flagsIn(command: readonly string[], cwd: string): Argument[] {
  const first = command.findIndex((word) => /^[-@]/.test(word));
  return first < 0 ? [] : parseFlags(command.slice(first), cwd);
}

/** Gives the flags that are unknown. */
function readCompilerFlags(
  args: readonly Argument[],
  lists: Lists,
  passed: Record<Tool, Passed[]>,
): string[] {
  const unknown: string[] = [];
  for (let at = 0; at < args.length; at++) {
    const flag = args[at] ?? "";
    if (typeof flag !== "string") {
      if (flag.option === "-L") lists.libraryFolders.push(flag.path);
      if (/^-(?:include|imacros)$/.test(flag.option)) lists.forcedHeaders.push(flag.path);
      continue;
    }
    const next = (): string => spell([args[++at] ?? ""]).join("");
    const tool = TOOL_BY_FLAG.get(flag.startsWith("-W") ? flag.slice(0, 4) : flag);
    const [, option = "", joined = ""] = /^(-include(?!-pch)|-imacros|-l|-L|-T)(.*)$/s.exec(flag) ?? [];
    if (tool && flag.startsWith("-W")) {
      for (const word of flag.slice(4).split(",")) passed[tool].push({ word, flag });
    } else if (tool) {
      const word = next();
      passed[tool].push({ word, flag: `${flag} ${word}` });
    } else if (option.startsWith("-i")) lists.forcedHeaders.push(joined || next());
    else if (option) passed.linker.push({ word: option + (joined || next()), flag });
    else if (known.PLAIN_OPTION.test(flag)) next();
    else if (known.TOOLCHAIN_OPTION.test(flag)) lists.toolchainFlags.push(flag, next());
    else if (known.TOOLCHAIN_FLAG.test(flag)) lists.toolchainFlags.push(flag);
    else if (!isPlain(flag)) unknown.push(flag);
  }
  return unknown;
}

function isPlain(flag: string): boolean {
  return known.PLAIN_FLAG.test(flag) || known.FEATURE_FLAG.test(flag) || known.LINKER_INPUT.test(flag);
}

/** Gives the flags that are unknown. */
function readLinkerFlags(words: readonly Passed[], lists: Lists): string[] {
  const unknown: string[] = [];
  for (let at = 0; at < words.length; at++) {
    const { word = "", flag = "" } = words[at] ?? {};
    if (known.LINKER_FLAG.test(word) || known.LINKER_INPUT.test(word)) continue;
    const [, option = word, joined] =
      /^(--?[\w-]+)=(.*)$/s.exec(word) ?? /^(-[lLT])(.+)$/s.exec(word) ?? ([] as undefined[]);
    const value = joined ?? words[++at]?.word ?? "";
    // The linker opens a response file wherever one stands, and '=' starts a folder in its sysroot.
    if (/^[@=]|^\$SYSROOT/.test(value)) unknown.push(flag);
    else if (option === "-l" || option === "--library") lists.libraries.push(value);
    else if (option === "-L" || option === "--library-path") lists.libraryFolders.push(value);
    else if (!known.LINKER_OPTION.test(option) && !known.LINKER_SCRIPT_OPTION.test(option))
      unknown.push(flag);
  }
  return unknown;
}
