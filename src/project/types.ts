import type { Variables } from "../host/variables.ts";
import type { Model, Subject } from "../model/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import type { Sdk, Toolchain } from "../toolchain/types.ts";

export type { Subject };

/** What a mktools.json adds, beyond the target and the variables. Paths are absolute. */
export interface ProjectFile {
  readonly path: string;
  readonly systems: readonly string[];
  readonly interfaceSearch: readonly string[];
  readonly sourceSearch: readonly string[];
  readonly allow: readonly string[];
  /** The names of those that the environment left to it. */
  readonly variablesAdded: readonly string[];
  readonly problems: readonly Diagnostic[];
}

export interface ProjectOptions {
  readonly subject: Subject;
  readonly target: string;
  readonly cwd: string;
  readonly variables: Variables;
  readonly files: Files;
  /** `-i` and `-s`. */
  readonly interfaceSearch?: readonly string[];
  readonly sourceSearch?: readonly string[];
  readonly projectFile?: ProjectFile;
  /** `-w`; the default is the original's. */
  readonly workDir?: string;
  /** `-l`, where a `lib:` entry may lie. */
  readonly libraryDir?: string;
  /** mkapp's `-a`. */
  readonly versionSuffix?: string;
  /** Lends the subject the search paths and variables of a system or app that it is a part of. */
  readonly partOf?: Model;
  /** Stand-ins will take the place of the servers that a system lacks. */
  readonly standIns?: boolean;
  /** For a build, the compiler and the SDK's framework must exist, and gcc is asked for its sysroot. */
  readonly purpose: "build" | "check";
}

/** Everything that is known before a plan is made. */
export interface Project {
  readonly model: Model;
  readonly toolchain: Toolchain;
  readonly sdk: Sdk;
  readonly workDir: string;
  /** Flags and variables that it needs and was not given. Only a build that borrows from a tree assumes any. */
  readonly assumed?: readonly string[];
  /** Of reading and of every rule, sorted by place. Nothing may be built if one is an error. */
  readonly diagnostics: readonly Diagnostic[];
}
