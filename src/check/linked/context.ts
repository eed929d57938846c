import type { Linkage } from "../../elf/queries.ts";
import type { App, Component, Model } from "../../model/types.ts";
import type { Files } from "../../text/files.ts";
import type { Sdk, Toolchain } from "../../toolchain/types.ts";

/** What the rules over linked files are told. */
export interface LinkedContext {
  readonly model: Model;
  readonly sdk: Sdk;
  readonly toolchain: Toolchain;
  readonly files: Files;
  readonly cwd: string;
  /** Makes the next build judge again if this file has changed. */
  dependOn(path: string): void;
  /** Absent for a file that is not ELF. */
  linkageAt(path: string): Linkage | undefined;
  runPathAt(path: string): readonly string[];
  /** This machine's copy of a library that another file needs by `name`. */
  findLibrary(name: string, searchPath: readonly string[]): string | undefined;
  /** Absent for a component without code. */
  libraryOf(component: Component): LinkedFile | undefined;
  /** Where the toolchain keeps its own libraries. */
  systemFolders(app: App): readonly string[];
}

/** A program or library that this build has made. */
export interface LinkedFile {
  readonly path: string;
  readonly objects: readonly { readonly path: string }[];
  /** Where its libraries were sought. */
  searchPath(): readonly string[];
}

/** A file that an app ships, built or bundled. */
export interface ShippedFile {
  /** In the app's payload. */
  readonly path: string;
  /** On this machine. */
  readonly source: string;
}
