import { readFileSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { digestOf } from "../../execute/digest.ts";
import type { Step } from "../../execute/step.ts";
import type { Variables } from "../../host/variables.ts";
import type { Note } from "../../text/diagnostic.ts";
import { citedLegatoNames, realLegatoNotes } from "../../toolchain/built-in-coverage.ts";
import { oncePerBuild, type PlanContext, type Product, workPath } from "../context.ts";
import type { Argument } from "./arguments.ts";
import { COMPILER_VARIABLES, FEWER_PAGE_FAULTS } from "./compiler-variables.ts";
import { effectsOf } from "./flag-effects.ts";
import { type CompilerFacts, type Examined, examineCompiler, type Language } from "./probe/compiler.ts";
import { examineLinker, type LinkerFacts } from "./probe/linker.ts";

export type { CompilerFacts, Language } from "./probe/compiler.ts";

/** `path` holds its facts. As an input of all that it makes, that file stands for the whole compiler. */
export interface Compiler extends Examined, Product {
  /** Known once `step` is done. */
  facts(): CompilerFacts;
  readonly linker: Product & { facts(): LinkerFacts };
}

/** The compiler as `flags` make it: `-m32` or `--sysroot` gives it other folders, and `-fuse-ld` another linker. */
export function planCompiler(
  context: PlanContext,
  language: Language,
  flags: readonly Argument[] = [],
): Compiler {
  return compilerFor(context, [language, ...effectsOf(flags).toolchainFlags].join("\0"));
}

const compilerFor: (context: PlanContext, key: string) => Compiler = oncePerBuild((context, key) => {
  const [language, ...toolchainFlags] = key.split("\0") as [Language, ...string[]];
  const { toolchain, model, sdk, settings } = context;
  const tool = toolchain.tools[language === "c" ? "CC" : "CXX"];
  const variables: Variables = {
    ...FEWER_PAGE_FAULTS,
    ...model.variables,
    SOURCE_DATE_EPOCH: String(settings.epoch),
    // Compilers take this name for the current folder, so debug data does not hold the real one.
    PWD: "/proc/self/cwd",
  };
  const examined: Examined = {
    language,
    program: tool.path,
    command: [...tool.command, ...(toolchain.sysroot ? [`--sysroot=${toolchain.sysroot}`] : [])],
    launcher: toolchain.launcher,
    toolchainFlags,
    surroundings: {
      cwd: settings.cwd,
      variables,
      advise: sdk.kind === "built-in" ? adviseRealLegato : undefined,
    },
    settings: COMPILER_VARIABLES.map((name) => `${name}=${variables[name] ?? ""}`),
  };
  const stem = toolchainFlags.length === 0 ? language : `${language}-${digestOf(key).slice(0, 8)}`;
  const path = workPath(context, "compiler", `${stem}.json`);
  const linkerPath = workPath(context, "compiler", `${stem}-linker.json`);
  const step: Step = { needs: [], cost: 40, prepare: (disk) => examineCompiler(examined, path, disk) };
  return {
    ...examined,
    path,
    step,
    facts: readOnce<CompilerFacts>(path),
    linker: {
      path: linkerPath,
      step: { needs: [step], cost: 20, prepare: () => examineLinker(examined, path, linkerPath) },
      facts: readOnce<LinkerFacts>(linkerPath),
    },
  };
});

export function canMapFileNames({ family, majorVersion }: CompilerFacts): boolean {
  return (family === "gcc" && majorVersion >= 8) || (family === "clang" && majorVersion >= 10);
}

function readOnce<Facts>(path: string): () => Facts {
  let facts: Facts | undefined;
  return () => (facts ??= JSON.parse(readFileSync(path, "utf8")) as Facts);
}

function adviseRealLegato(printed: string): Note[] {
  return realLegatoNotes(citedLegatoNames(stripVTControlCharacters(printed)));
}
