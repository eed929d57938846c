import type { Variables } from "../host/variables.ts";
import type { Release } from "./release.ts";

export const TOOL_NAMES = ["CC", "CXX", "CPP", "LD", "AR", "AS", "STRIP", "OBJCOPY", "READELF"] as const;
export type ToolName = (typeof TOOL_NAMES)[number];

export interface Tool {
  /** The program, then any flags that came with it in its variable. */
  readonly command: readonly string[];
  /** Where the program is; absent if it was not found. */
  readonly path?: string;
  /** The variables that chose it; none for the default. */
  readonly chosenBy: readonly string[];
}

export interface Toolchain {
  readonly target: string;
  readonly tools: Readonly<Record<ToolName, Tool>>;
  /** `CCACHE`: words to put before compile commands, but not link commands. */
  readonly launcher: readonly string[];
  readonly directory?: string;
  readonly prefix?: string;
  readonly sysroot?: string;
  readonly sysrootChosenBy?: string;
  readonly kernelRoot?: string;
}

/** What apps are compiled against: the user's Legato, or the library in `runtime/sdk`. */
export type Sdk = {
  readonly root: string;
  readonly release: Release;
  /** For `info.properties` and the system's `version` file. */
  readonly version: string;
  /** Searched first, for .api files and for C headers alike. */
  readonly interfaceDirs: readonly string[];
  /** Searched after the user's own folders. */
  readonly lateInterfaceDirs: readonly string[];
  /** From `config.sh`. */
  readonly variables: Variables;
} & (
  | { readonly kind: "legato" /** Holds `bin` and `lib`. */; readonly frameworkDir: string }
  | { readonly kind: "built-in"; readonly borrowed?: Borrowed }
);

/** Present if the built-in SDK borrows from a Legato tree, which is then its `root`. */
export interface Borrowed {
  /** The .api files of what the virtual device serves. */
  readonly ownInterfaces: string;
  /** These two are searched after all of the user's folders. */
  readonly interfaceDirs: readonly string[];
  readonly componentDirs: readonly string[];
  /** In older releases `LE_ASSERT` and its like need no semicolon, and apps have come to lack some. */
  readonly hasBareChecks: boolean;
}
