import type { Emulation } from "./binary.ts";
import type { Place } from "./home.ts";
import type { Site } from "./launch.ts";
import type { ProcessSettings } from "./settings.ts";

/** What `mk run` changes about the way in which apps run. Without one, the device is as strict as a module. */
export interface Workbench {
  /** For absolute paths of a module, the user's files or folders that stand in their places. */
  readonly mapped: ReadonlyMap<string, string>;
  readonly aids: readonly Aid[];
  /** Nothing if the app sees this machine's files as they are. */
  rootFor?(site: Site, places: readonly Place[]): Root | undefined;
}

/** The files that an app sees, where they are not simply this machine's. */
export interface Root {
  /** Whether the app's working directory is its `/`. */
  readonly isSandbox: boolean;
  /** The required items that it lacks. */
  readonly lacking: readonly Place[];
  /** Runs the command that follows it in this root. It reports death by a signal as a shell does. */
  readonly entrance: readonly string[];
  /** How to run the emulator in there, if the usual way will not do. */
  readonly emulator?: readonly string[];
  /** Where one of its paths is on this machine. */
  locate(path: string): string;
  /** Once the app has stopped. */
  dismantle(): void;
}

/** A process that is about to start. */
export interface Start {
  readonly site: Site;
  readonly settings: ProcessSettings;
  /** On this machine. */
  readonly executable: string;
  readonly emulation?: Emulation;
}

export interface Extras {
  readonly environment?: Readonly<Record<string, string>>;
  readonly emulatorOptions?: readonly string[];
  readonly holdsWatchdog?: boolean;
}

/** A tool that observes processes. */
export interface Aid {
  extrasFor(start: Start): Extras;
  /** Matches the lines of standard error that are for `hear`, and not for the log. */
  readonly mark?: RegExp;
  hear?(site: Site, settings: ProcessSettings, line: string): void;
}
