import { readFileSync, realpathSync, writeFileSync } from "node:fs";
import { delimiter, isAbsolute, join, resolve } from "node:path";
import { stripVTControlCharacters } from "node:util";
import type { Disk } from "../../execute/disk.ts";
import type { Command, Task, TaskResult } from "../../execute/step.ts";
import { buildId } from "../../host/build-id.ts";
import { MISSING, statOf } from "../../host/stamp.ts";
import type { Variables } from "../../host/variables.ts";
import type { SourceFile } from "../../model/types.ts";
import { fail, type Note } from "../../text/diagnostic.ts";
import { citedLegatoNames, realLegatoNotes } from "../../toolchain/built-in-coverage.ts";
import { oncePerBuild, type PlanContext, type Product, workPath } from "../context.ts";
import { COMPILER_VARIABLES } from "./compiler-variables.ts";

export type Language = SourceFile["language"];

/** What a compiler says of itself. */
export interface CompilerFacts {
  readonly family: "gcc" | "clang" | "unknown";
  readonly majorVersion: number;
  /** Its version text, and the digests of the programs that it is made of. */
  readonly identity: readonly string[];
  readonly includeDirs: readonly string[];
  readonly libraryDirs: readonly string[];
}

/** `path` holds its facts. As an input of all that it makes, that file stands for the whole compiler. */
export interface Compiler extends Product {
  /** The program and the flags that every run of it gets. */
  readonly command: readonly string[];
  /** How to run it, and the tools that go with it. */
  readonly surroundings: Omit<Command, "args">;
  /** Those of the variables that decide its output, for recipes. */
  readonly settings: readonly string[];
  /** Known once `step` is done. */
  facts(): CompilerFacts;
}

export const LANGUAGE_NAMES: Readonly<Record<Language, string>> = { c: "c", cxx: "c++" };

/** The driver looks for these in its own folders, and then on PATH. */
const HELPERS = ["as", "ld", "collect2"];

export const planCompiler: (context: PlanContext, language: Language) => Compiler = oncePerBuild(
  (context, language) => {
    const { toolchain, model, sdk, settings } = context;
    const tool = toolchain.tools[language === "c" ? "CC" : "CXX"];
    const variables: Variables = {
      ...model.variables,
      SOURCE_DATE_EPOCH: String(settings.epoch),
      // Compilers take this name for the current folder, so debug data does not hold the real one.
      PWD: "/proc/self/cwd",
    };
    const path = workPath(context, "compiler", `${language}.json`);
    let facts: CompilerFacts | undefined;
    const compiler: Compiler = {
      path,
      command: [...tool.command, ...(toolchain.sysroot ? [`--sysroot=${toolchain.sysroot}`] : [])],
      surroundings: {
        cwd: settings.cwd,
        variables,
        advise: sdk.kind === "built-in" ? adviseRealLegato : undefined,
      },
      settings: COMPILER_VARIABLES.map((name) => `${name}=${variables[name] ?? ""}`),
      facts: () => (facts ??= JSON.parse(readFileSync(path, "utf8")) as CompilerFacts),
      step: { needs: [], cost: 20, prepare: () => probe(compiler, language, tool.path) },
    };
    return compiler;
  },
);

export function canMapFileNames({ family, majorVersion }: CompilerFacts): boolean {
  return (family === "gcc" && majorVersion >= 8) || (family === "clang" && majorVersion >= 10);
}

function adviseRealLegato(printed: string): Note[] {
  return realLegatoNotes(citedLegatoNames(stripVTControlCharacters(printed)));
}

function probe(compiler: Compiler, language: Language, program: string | undefined): Task {
  const { cwd, variables } = compiler.surroundings;
  const searchPath = foldersIn(variables.PATH, cwd);
  const programs = program === undefined ? [] : [program];
  const hasRelativePaths = compiler.settings.some((setting) => /^\w*PATH=(.*:)?[^/]/.test(setting));
  return {
    title: `Examining ${compiler.command[0]}`,
    inputs: programs,
    outputs: [compiler.path],
    recipe: [
      buildId(),
      language,
      ...compiler.command,
      ...compiler.settings,
      ...programs,
      ...searchPath,
      hasRelativePaths ? cwd : "",
    ],
    reuse: "shared",
    async run({ run, draft, disk }): Promise<TaskResult> {
      const ask = async (...flags: string[]): Promise<string> => {
        const args = [...compiler.command, ...flags];
        const { stdout, stderr } = await run({ args, cwd, variables: { ...variables, LC_ALL: "C" } });
        return stdout + stderr;
      };
      const report = await ask("-v", "-E", "-x", LANGUAGE_NAMES[language], "/dev/null");
      if (!report.includes("search starts here")) {
        const message = `'${compiler.command.join(" ")}' does not answer as gcc and clang do`;
        fail("missing-compiler", message, "'mk toolchain' shows which variable chose it");
      }
      const found = partsOf(compiler, report, searchPath, disk);
      const digests = [...programs, ...found].map((part) => disk.observe(part).digest);
      const [banner = "", family = "unknown", major] =
        /^.*\b(gcc|clang) version (\d+).*$/m.exec(report) ?? [];
      // Unlike gcc, clang tells where its libraries are only when asked.
      const ownLibraryPath =
        setting(report, "LIBRARY_PATH") || setting(await ask("-print-search-dirs"), "libraries: ");
      const libraryPath = `${ownLibraryPath}:${variables.LIBRARY_PATH ?? ""}`;
      const facts: CompilerFacts = {
        family: family as CompilerFacts["family"],
        majorVersion: Number(major ?? 0),
        identity: [banner, ...digests.filter((digest) => digest !== MISSING)],
        includeDirs: includeDirsIn(report).map((folder) =>
          isAbsolute(folder) ? folder : `${cwd}/${folder}`,
        ),
        libraryDirs: [...new Set(foldersIn(libraryPath, cwd))],
      };
      writeFileSync(draft(compiler.path), `${JSON.stringify(facts, null, 2)}\n`);
      return { found };
    },
  };
}

/** The programs behind the command, which may be a mere wrapper, and each place where a new one would be found first. */
function partsOf(
  { command, surroundings: { cwd } }: Compiler,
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
  const parts = [
    ...programs.flatMap((program) => upToFirst(program, searchPath)),
    ...HELPERS.flatMap((helper) => upToFirst(helper, helperPath)),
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
