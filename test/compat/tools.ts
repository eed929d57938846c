import { readdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import { execa } from "execa";
import { expect } from "vitest";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv, legatoRoot, makeFolder } from "../support/project.ts";

export const root = legatoRoot as string;

export const MAKERS = ["original", "ours"] as const;
export type Maker = (typeof MAKERS)[number];

/** A small system of ours, which both sets of tools can build. */
export const inputs = join(import.meta.dirname, "inputs");

/** The code that Legato's tools generate is older than today's gcc. */
export const LENIENT = ["-C", "-Wno-error -fcommon"];

/** Runs a program with one set of tools on PATH, and not the other. It does not throw. */
export function runWith(maker: Maker, program: string, args: string[], cwd: string, variables = {}) {
  const tools = maker === "ours" ? packagePath("bin") : join(root, "bin");
  const MK_USE_ORIGINAL = maker === "ours" ? "" : "1";
  const PATH = tools + delimiter + cleanEnv.PATH;
  const env = { ...cleanEnv, LEGATO_ROOT: root, MK_USE_ORIGINAL, PATH, ...variables };
  return execa(program, args, { cwd, env, extendEnv: false, reject: false, all: true, stdin: "ignore" });
}

/** Runs mksys or mkapp, whichever the file asks for, into a new folder. */
export async function attemptBuild(maker: Maker, file: string, args: string[], cwd: string, variables = {}) {
  const folder = makeFolder();
  const tool = file.endsWith(".sdef") ? "mksys" : "mkapp";
  const result = await runWith(
    maker,
    tool,
    [file, ...args, "-o", folder, "-w", join(folder, "work")],
    cwd,
    variables,
  );
  const output = (suffix: string) =>
    join(folder, readdirSync(folder).find((name) => name.endsWith(suffix)) ?? suffix);
  return { failed: result.failed, printed: result.all, workDir: join(folder, "work"), output };
}

export async function build(...request: Parameters<typeof attemptBuild>) {
  const built = await attemptBuild(...request);
  expect(built.failed, built.printed).toBe(false);
  return built;
}
