import type { BuildMemory } from "../execute/memory.ts";
import type { FileVersion } from "../execute/snapshot.ts";
import type { BuildEvent as StepEvent } from "../execute/step.ts";
import type { Variables } from "../host/variables.ts";
import type { Subject } from "../project/types.ts";
import type { Diagnostic } from "../text/diagnostic.ts";

/** What to build, and how: the flags of mksys and its siblings. Relative paths are relative to `cwd`. */
export interface BuildRequest {
  readonly subject: Subject;
  readonly cwd: string;
  /** The default is that of the project file, or else `localhost`. */
  readonly target?: string;
  readonly interfaceSearch?: readonly string[];
  readonly sourceSearch?: readonly string[];
  readonly workDir?: string;
  /** For a system's or app's bundle. */
  readonly outputDir?: string;
  /** For an executable, or the library of a component. */
  readonly outputPath?: string;
  /** For the libraries of an executable's or component's components. */
  readonly libraryDir?: string;
  readonly debugDir?: string;
  /** Each is split into words as a shell would split it. */
  readonly cflags?: readonly string[];
  readonly cxxflags?: readonly string[];
  readonly ldflags?: readonly string[];
  readonly versionSuffix?: string;
  readonly generateOnly?: boolean;
  readonly noPie?: boolean;
  readonly standAlone?: boolean;
  readonly binaryPackage?: boolean;
  /** Ships the apps that are marked `preloaded` too, for a device that holds none yet. */
  readonly shipPreloaded?: boolean;
  /** For the virtual device, where stand-ins take the place of the servers that a system lacks. */
  readonly standIns?: boolean;
  /** Makes programs that can be patched while they run. */
  readonly live?: boolean;
  readonly sign?: boolean;
  readonly key?: string;
  readonly certificate?: string;
  /** Such as `1.5M`. */
  readonly maxSize?: string;
  /** Codes of diagnostics to drop. */
  readonly allow?: readonly string[];
  /** Makes errors of warnings. */
  readonly strict?: boolean;
  /** Whether compilers should colour their messages. */
  readonly colour?: boolean;
}

export interface BuildOptions extends BuildRequest {
  readonly variables: Variables;
  /** How many steps run at once. The default follows the number of processors. */
  readonly jobs?: number;
  /** Stops the build and its compilers. `build` then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** Makes a series of builds quicker, if each is given the same one. */
  readonly memory?: BuildMemory;
  onEvent?(event: BuildEvent): void;
}

export type BuildEvent =
  | StepEvent
  | { readonly kind: "diagnostics"; readonly diagnostics: readonly Diagnostic[] }
  | { readonly kind: "note"; readonly text: string };

export interface StepReport {
  readonly title: string;
  readonly outcome: "ran" | "restored";
  readonly reason: string;
}

export interface BuildResult {
  readonly succeeded: boolean;
  /** What was asked for, the main thing first; none after a failure. */
  readonly outputs: readonly string[];
  readonly diagnostics: readonly Diagnostic[];
  /** The steps that were not up to date. */
  readonly steps: readonly StepReport[];
  /** Each file that the build read, or sought and did not find, and each folder that it listed. */
  readonly sources: readonly string[];
  /** The files among `sources` as the build saw them. */
  readonly versions?: readonly FileVersion[];
  readonly searched?: Searched;
}

/** Where else a file that comes or goes could change the result. */
export interface Searched {
  /** Any of the `names` in any of the `folders`. The folders need not exist. */
  readonly folders: readonly string[];
  readonly names: readonly string[];
  /** Any file at all below these: nobody knows what an external build, or a command that failed, has read. */
  readonly trees: readonly string[];
}
