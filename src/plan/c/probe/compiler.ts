import { realpathSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import type { Disk } from "../../../execute/disk.ts";
import { ask } from "../../../execute/question.ts";
import type { Command, Task, TaskResult } from "../../../execute/step.ts";
import { buildId } from "../../../host/build-id.ts";
import { beginsWith } from "../../../host/content.ts";
import { MISSING, statOf } from "../../../host/stamp.ts";
import type { SourceFile } from "../../../model/types.ts";
import { fail } from "../../../text/diagnostic.ts";
import { fromFolder } from "../depfile.ts";
import { isKnownLauncher, type Listing, tryListing } from "./listing.ts";

export type Language = SourceFile["language"];

/** A compiler, and how to run it. */
export interface Examined {
  readonly language: Language;
  /** Where the first word of `command` leads. */
  readonly program?: string;
  /** The program and the flags that every run of it gets. */
  readonly command: readonly string[];
  /** What is put before `command` in a compile. */
  readonly launcher: readonly string[];
  /** The user's flags that its facts hold for. */
  readonly toolchainFlags: readonly string[];
  /** How to run it, and the tools that go with it. */
  readonly surroundings: Omit<Command, "args">;
  /** Those of the variables that decide its output, for recipes. */
  readonly settings: readonly string[];
}

/** What a compiler says of itself. */
export interface CompilerFacts {
  readonly family: "gcc" | "clang" | "unknown";
  readonly majorVersion: number;
  /** Its version text, and the digests of the programs that it is made of. */
  readonly identity: readonly string[];
  readonly includeDirs: readonly string[];
  readonly libraryDirs: readonly string[];
  /** It adds `-flto` by itself, as a script may. */
  readonly addsLto: boolean;
  /** Absent if it cannot list the headers that it reads as they are spelt. */
  readonly listing?: Listing;
}

export const LANGUAGE_NAMES: Readonly<Record<Language, string>> = { c: "c", cxx: "c++" };

/** The driver looks for these in its own folders, and then on PATH. */
const HELPERS = ["as", "ld", "collect2"];

const RELATIVE_FOLDER =
  /(?:^\w*PATH=(?:.*:)?|-(?:i?sysroot|gcc-toolchain)[= ]?|\s-(?:I|isystem|iquote|idirafter) ?)[^/= \n]/m;
const TEMPORARY_FILE = String.raw`[^\s"=]*/(?:cc\w{6}|null-[0-9a-f]{6})\.`;

/** Writes the compiler's facts to `output`. */
export function examineCompiler(compiler: Examined, output: string, disk: Disk): Task {
  const { language, program, settings } = compiler;
  const { cwd, variables } = compiler.surroundings;
  const command = [...compiler.command, ...compiler.toolchainFlags];
  const searchPath = foldersIn(variables.PATH, cwd);
  const programs = program === undefined ? [] : [program];
  const behindWrappers = wrappedCommands(compiler, command).map((it) => whatItRuns(it, compiler, disk));
  const hasRelativePaths = RELATIVE_FOLDER.test([...settings, command.join(" ")].join("\n"));
  return {
    title: `Examining ${[command[0], ...compiler.toolchainFlags].join(" ")}`,
    inputs: programs,
    outputs: [output],
    recipe: [
      buildId(),
      language,
      ...command,
      ...settings,
      ...programs,
      ...behindWrappers,
      ...searchPath,
      hasRelativePaths ? cwd : "",
    ],
    reuse: "shared",
    async run(taskContext): Promise<TaskResult> {
      const answerTo = async (...flags: string[]): Promise<string> => {
        const english = { ...variables, LC_ALL: "C" };
        const { stdout, stderr } = await taskContext.run({
          args: [...command, ...flags],
          cwd,
          variables: english,
        });
        return stdout + stderr;
      };
      const report = await answerTo("-v", "-E", "-x", LANGUAGE_NAMES[language], "/dev/null");
      if (!report.includes("search starts here")) {
        const message = `'${compiler.command.join(" ")}' does not answer as gcc and clang do`;
        fail("missing-compiler", message, "'mk toolchain' shows which variable chose it");
      }
      const [searchDirs, listing] = await Promise.all([
        answerTo("-print-search-dirs"),
        tryListing(command, program, compiler.surroundings, taskContext),
      ]);
      const found = partsOf(compiler, report, searchPath, disk);
      const digests = [...programs, ...found].map((part) => disk.observe(part).digest);
      const [banner = "", family = "unknown", major] =
        /^.*\b(gcc|clang) version (\d+).*$/m.exec(report) ?? [];
      const libraryPath = `${setting(searchDirs, "libraries: ")}:${variables.LIBRARY_PATH ?? ""}`;
      const facts: CompilerFacts = {
        family: family as CompilerFacts["family"],
        majorVersion: Number(major ?? 0),
        identity: [banner, ...behindWrappers, ...digests.filter((digest) => digest !== MISSING)],
        includeDirs: includeDirsIn(report).map((folder) => fromFolder(cwd, folder)),
        libraryDirs: [...new Set(foldersIn(libraryPath, cwd))],
        addsLto: setting(report, "COLLECT_GCC_OPTIONS").includes("'-flto"),
        listing,
      };
      writeFileSync(taskContext.draft(output), `${JSON.stringify(facts, null, 2)}\n`);
      // The cause may be a passing one, such as a full disk.
      return { found, doubt: listing ? undefined : "it could not list the headers of a trial compile" };
    },
  };
}

/** The ways to run the compiler in which another program comes first: a script, `sh`, `env` or a launcher. */
function wrappedCommands({ program, launcher }: Examined, command: readonly string[]): string[][] {
  const hasSecondProgram = /^[^-@]/.test(command[1] ?? "");
  const isWrapper =
    program !== undefined && (beginsWith(program, "#!") || isKnownLauncher(realpathSync(program)));
  return [
    ...(hasSecondProgram || isWrapper ? [[...command]] : []),
    ...(launcher.every(isKnownLauncher) ? [] : [[...launcher, ...command]]),
  ];
}

/** A wrapper may choose its compiler and flags by any file or variable, so every build asks it what it would run. */
function whatItRuns(command: readonly string[], { surroundings }: Examined, disk: Disk): string {
  const { cwd, variables } = surroundings;
  const args = [...command, "-###", "-x", "c", "/dev/null", "-o", "/dev/null"];
  const settings = { LC_ALL: "C", PWD: variables.PWD };
  const answer = ask({ args, cwd, settings, noise: TEMPORARY_FILE }, variables);
  disk.answers.push(answer);
  return answer.digest;
}

/** The programs behind the command, which may be a mere wrapper, and each place where a new one would be found first. */
function partsOf(
  { command, toolchainFlags, surroundings: { cwd } }: Examined,
  report: string,
  searchPath: readonly string[],
  disk: Disk,
): string[] {
  const upToFirst = (name: string, folders: readonly string[]): string[] => {
    const candidates = name.includes("/")
      ? [resolve(cwd, name)]
      : folders.map((folder) => join(folder, name));
    const first = candidates.findIndex((candidate) => disk.observe(candidate).digest !== MISSING);
    return first < 0 ? candidates : candidates.slice(0, first + 1);
  };
  const [, quoted, bare] = /^ (?:"(\/[^"]+)"|(\/.+?)) (?:-cc1|-E) /m.exec(report) ?? [];
  const wrapped = command.slice(1).filter((word) => !word.startsWith("-"));
  const programs = [quoted ?? bare ?? "", setting(report, "COLLECT_GCC"), ...wrapped].filter(Boolean);
  const helperPath = [...new Set([...foldersIn(setting(report, "COMPILER_PATH"), cwd), ...searchPath])];
  const chosenLinker = /.*-fuse-ld=(\w+)/s.exec([...command, ...toolchainFlags].join(" "))?.[1];
  const helpers = chosenLinker === undefined ? HELPERS : [...HELPERS, `ld.${chosenLinker}`];
  const parts = [
    ...programs.flatMap((program) => upToFirst(program, searchPath)),
    ...helpers.flatMap((helper) => upToFirst(helper, helperPath)),
    ...Array.from(report.matchAll(/^(?:Reading specs from|Configuration file:) (.+)$/gm), ([, file = ""]) =>
      resolve(cwd, file),
    ),
  ];
  return [...new Set(parts)];
}

/** Those that do not exist count too: a header may appear there. */
function includeDirsIn(report: string): string[] {
  const searched = /search starts here:\n([\s\S]*)End of search list/.exec(report)?.[1] ?? "";
  const entries = [...searched.matchAll(/^ (.+)$/gm), ...report.matchAll(/nonexistent directory "(.+)"$/gm)];
  return entries.map(([, folder = ""]) => folder);
}

function setting(report: string, name: string): string {
  return new RegExp(`^${name}=(.*)$`, "m").exec(report)?.[1] ?? "";
}

function foldersIn(list: string | undefined, cwd: string): string[] {
  return (list ?? "")
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => resolve(cwd, realFolder(folder)));
}

/** A `..` after a symlink cannot be resolved by its text. */
function realFolder(folder: string): string {
  return folder.includes("..") && statOf(folder) ? realpathSync.native(folder) : folder;
}
