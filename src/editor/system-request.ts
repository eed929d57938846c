// A request of our own, which tells an editor what it is looking at. The VS Code extension uses this file too.

export const SYSTEMS_REQUEST = "mktools/systems";

export interface SystemsParams {
  /** With it, the answer is the one system that this file is read in; without it, all that are being checked. */
  readonly uri?: string;
}

export interface CommandLine {
  readonly program: string;
  readonly args: readonly string[];
}

/** A system, or an app or part that belongs to none. Paths are absolute. */
export interface SystemInfo {
  readonly file: string;
  readonly target: string;
  /** Absent for the built-in SDK. */
  readonly legatoRoot?: string;
  /** Where the commands are to be run, and what to add to the server's environment for them. */
  readonly cwd: string;
  readonly variables: Readonly<Record<string, string>>;
  /** Absent for a file that cannot be built, or drawn, by itself. */
  readonly build?: CommandLine;
  /** It prints SVG. */
  readonly graph?: CommandLine;
}
