import type { Variables } from "../../host/variables.ts";
import type { Layout } from "../store/layout.ts";
import type { Emulation } from "./binary.ts";
import type { AppSettings, ProcessSettings } from "./settings.ts";

/** Where and how an app runs. */
export interface Site {
  readonly layout: Layout;
  /** The device's own, by which it finds its tools. The process sees none of them. */
  readonly variables: Variables;
  readonly app: AppSettings;
  /** Of the installed app whose files it is given. */
  readonly md5: string;
  readonly ipcFolder: string;
  readonly workbench?: Workbench;
  readonly root?: Root;
}

/** A file or folder that an app is given. */
export interface Place {
  /** Below the app's working directory. */
  readonly path: string;
  /** On this machine, which may lack it. */
  readonly source: string;
  /** Its path on a module, unless it is the app's own. */
  readonly required?: string;
}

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
  /** The same root, with the files of another build of the app. Absent if it holds none of them. */
  withApp?(md5: string): Root;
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
