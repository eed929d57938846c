import { join } from "node:path";
import type { Signer } from "../bundle/release/ima.ts";
import type { Cache } from "../execute/cache.ts";
import type { Step } from "../execute/step.ts";
import type { Flags, Model } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import type { Sdk, Toolchain } from "../toolchain/types.ts";
import type { SystemOutline } from "./outline.ts";

/** What the user asked for, beyond the definition files. Paths are absolute. */
export interface Settings {
  readonly cwd: string;
  readonly workDir: string;
  /** The folder of the definition file that was named, else `cwd`. */
  readonly topDir: string;
  /** Where bundles go. */
  readonly outputDir: string;
  /** The program of mkexe, or the library of mkcomp. */
  readonly outputPath?: string;
  /** Where mkexe and mkcomp put components' libraries. */
  readonly libraryDir?: string;
  readonly debugDir?: string;
  /** Those of the command line, then those of the system. */
  readonly flags: Flags;
  readonly pie: boolean;
  readonly standAlone: boolean;
  readonly binaryPackage: boolean;
  readonly shipPreloaded: boolean;
  readonly allowsMixedCpu: boolean;
  readonly maxSize?: number;
  readonly signer?: Signer;
  /** Seconds since 1970: the time of every bundled file, and what `__DATE__` gives. */
  readonly epoch: number;
  /** Whether compilers should colour their messages. */
  readonly colour: boolean;
  /** More builds will follow in this process. */
  readonly isOneOfMany: boolean;
}

/** What all parts of one plan work from. */
export interface PlanInputs {
  readonly model: Model;
  readonly toolchain: Toolchain;
  readonly sdk: Sdk;
  readonly settings: Settings;
  readonly files: Files;
  readonly cache: Cache;
  /** Given if `model` holds only some of a system's apps. The others are as this says, and are built already. */
  readonly outline?: SystemOutline;
  /** Takes the problems that steps find. Any that are errors stop the build before it delivers. */
  report(diagnostics: readonly Diagnostic[]): void;
  /** Fails if an error has been reported. */
  stopOnErrors(): void;
  /** Whether nothing that external builds could have read has changed since they ran. Ask only from a step. */
  skipsExternalBuilds(): boolean;
}

/** An entry of `compile_commands.json`. */
export interface CompileCommand {
  readonly directory: string;
  readonly file: string;
  readonly arguments: readonly string[];
  readonly output: string;
}

/** A file, and the step after which it exists. */
export interface Product {
  readonly path: string;
  readonly step: Step;
}

export interface PlanContext extends PlanInputs {
  /** The steps that only write code and config: all that `--generate-code` runs. */
  readonly generators: Step[];
  readonly compileCommands: CompileCommand[];
  /** Files and folders that commands may read without the build seeing it. */
  readonly unseenInputs: Set<string>;
  /** How many sources share each precompiled header. */
  readonly preludeUsers: Map<string, number>;
  /** Says that something is being compiled, so that what will pack it can get ready meanwhile. */
  expectChanges(): void;
}

/** Makes `plan` give the same answer whenever one build asks it for the same thing. */
export function oncePerBuild<Key, Value>(
  plan: (context: PlanContext, key: Key) => Value,
  identityOf: (key: Key) => unknown = (key): Key => key,
): (context: PlanContext, key: Key) => Value {
  const answersByBuild = new WeakMap<PlanContext, Map<unknown, Value>>();
  return (context, key) => {
    const answers = answersByBuild.get(context) ?? new Map<unknown, Value>();
    answersByBuild.set(context, answers);
    const identity = identityOf(key);
    if (!answers.has(identity)) answers.set(identity, plan(context, key));
    return answers.get(identity) as Value;
  };
}

export function workPath({ settings }: PlanContext, ...parts: string[]): string {
  return join(settings.workDir, ...parts);
}
