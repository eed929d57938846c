import type { Command } from "commander";
import { ownPackage } from "../host/own-package.ts";
import { fail } from "../text/diagnostic.ts";

/** What each file under `commands` exports. It sets `process.exitCode` or throws to fail. */
export interface CommandModule {
  run(args: string[], name: string): Promise<void>;
  defineCommand(args: readonly string[], name: string): Command | Promise<Command>;
}

// Loaded on demand, so that a command pays only for its own code.
const tools: Readonly<Record<string, () => Promise<CommandModule>>> = {
  ifgen: () => import("./commands/ifgen.ts"),
  mk: () => import("./commands/mk.ts"),
  mkapp: () => import("./commands/mkapp.ts"),
  mkcomp: () => import("./commands/mkcomp.ts"),
  mkexe: () => import("./commands/mkexe.ts"),
  mkparse: () => import("./commands/mkparse.ts"),
  mksys: () => import("./commands/mksys.ts"),
  // Legato has an `mk` of its own, which hides ours in its shells.
  mktools: () => import("./commands/mk.ts"),
  "update-pack": () => import("./commands/update-pack.ts"),
  "update-util": () => import("./commands/update-util.ts"),
};

export async function main(tool: string): Promise<void> {
  restoreVariable("NODE_EXTRA_CA_CERTS");
  dropStandInRoot();
  // A reader such as `head` may leave early; the work still has to finish cleanly.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", ignoreClosedPipe);
  try {
    const args = process.argv.slice(2);
    if (args.join(" ") === "--version") printVersion(tool);
    else if (tool === "mktools" && args[0] === "--complete") await complete(args.slice(1));
    else await (await load(tool)).run(args, tool);
  } catch (cause) {
    const { reportFailure } = await import("./report.ts");
    reportFailure(cause);
  }
}

function load(tool: string): Promise<CommandModule> {
  return tools[tool]?.() ?? fail("unknown-command", `mktools has no command '${tool}'`);
}

/** For the scripts of `mk completion`. */
async function complete([tool = "", ...typed]: readonly string[]): Promise<void> {
  const { answerShell } = await import("./completion/answer.ts");
  const { defineCommand } = await load(tool);
  await answerShell(typed, (words) => defineCommand(words, tool));
}

function printVersion(tool: string): void {
  const { version } = ownPackage();
  process.stdout.write(`${tool} (mktools) ${version}\n`);
}

function ignoreClosedPipe(cause: NodeJS.ErrnoException): void {
  if (cause.code !== "EPIPE") process.exitCode = 1;
}

/** An external build on the built-in SDK is given a LEGATO_ROOT that holds nothing, and may run our commands. */
function dropStandInRoot(): void {
  const { LEGATO_ROOT, MK_STAND_IN_ROOT } = process.env;
  if (LEGATO_ROOT === MK_STAND_IN_ROOT) delete process.env.LEGATO_ROOT;
}

/** The launchers hide it from Node, which would parse all its certificates before running anything. */
function restoreVariable(name: string): void {
  const hidden = process.env[`MK_HIDDEN_${name}`];
  if (hidden === undefined) return;
  delete process.env[`MK_HIDDEN_${name}`];
  if (hidden) process.env[name] = hidden;
  else delete process.env[name];
}
