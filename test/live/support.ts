import { runTool } from "../support/project.ts";
import { lacks } from "../support/tools.ts";

export interface Target {
  readonly name: string;
  /** For mkexe, mkapp or mksys. */
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
  /** What goes before a program, to run it here. */
  readonly emulator: readonly string[];
  /** For `test.skipIf`. */
  readonly isMissing: boolean;
}

const arm = {
  env: { WP85_TOOLCHAIN_PREFIX: "arm-linux-gnueabihf-" },
  emulator: ["qemu-arm", "-L", "/usr/arm-linux-gnueabihf"],
  isMissing: lacks("arm-linux-gnueabihf-gcc", "qemu-arm"),
};

/** ARM and Thumb builds share the compiled SDK, since a component chooses between them: see `componentFiles`. */
export const targets = {
  x86: { name: "x86-64", args: [], env: {}, emulator: [], isMissing: process.arch !== "x64" },
  thumb: { name: "Thumb", args: ["-t", "wp85"], ...arm },
  arm: { name: "ARM", args: ["-t", "wp85"], ...arm },
} satisfies Record<string, Target>;

export interface LiveOptions {
  readonly target?: Target;
  /** Those of the component, such as `-O2`. Flags in `args` would have the SDK compiled anew. */
  readonly cflags?: string;
  readonly args?: readonly string[];
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** The component `comp`, made of `files`. It gets a Component.cdef unless one is among them. */
export function componentFiles(files: Record<string, string>, { target, cflags = "" }: LiveOptions = {}) {
  const sources = Object.keys(files).filter((name) => /\.c(?:pp)?$/.test(name));
  const mode = target === targets.arm ? "-marm" : "";
  const all = {
    "Component.cdef": `sources: { ${sources.join(" ")} }\ncflags: { ${mode} ${cflags} }\n`,
    ...files,
  };
  return Object.fromEntries(Object.entries(all).map(([name, text]) => [`comp/${name}`, text]));
}

/** Runs `mkexe --live` on the component `comp` in `folder`, to make `program`. It does not throw. */
export function runLiveBuild(folder: string, { target = targets.x86, args = [], env }: LiveOptions = {}) {
  const words = ["--live", "-o", "program", ...target.args, ...args, "comp"];
  return runTool("mkexe", words, { cwd: folder, env: { ...target.env, ...env } });
}
