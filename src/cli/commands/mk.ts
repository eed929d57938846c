import { Command } from "commander";

/** What each `mk-*` file exports: it adds arguments, options and an action to its command. */
export interface SubcommandModule {
  define(command: Command): void;
}

interface Subcommand {
  readonly summary: string;
  readonly load: () => Promise<SubcommandModule>;
}

const subcommands: Readonly<Record<string, Subcommand>> = {
  adopt: {
    summary: "Make the Legato tree in LEGATO_ROOT use mktools, whatever starts its builds.",
    load: () => import("./mk-adopt.ts"),
  },
  bundle: {
    summary: "List, compare, verify, shrink and sign update bundles.",
    load: () => import("./mk-bundle.ts"),
  },
  cache: { summary: "Show or clear the build cache.", load: () => import("./mk-cache.ts") },
  check: {
    summary: "Find mistakes in definition and .api files, without a compiler.",
    load: () => import("./mk-check.ts"),
  },
  compare: {
    summary: "Build with Legato's own tools and with mktools, and show what differs.",
    load: () => import("./mk-compare.ts"),
  },
  completion: {
    summary: "Print the script that makes Tab complete these commands, in bash or zsh.",
    load: () => import("./mk-completion.ts"),
  },
  device: {
    summary: "Install, run and update systems on a virtual device.",
    load: () => import("./mk-device.ts"),
  },
  graph: {
    summary: "Draw a system's apps and bindings, with the broken ones marked.",
    load: () => import("./mk-graph.ts"),
  },
  init: {
    summary: "Write mktools.json, from what the project's files say.",
    load: () => import("./mk-init.ts"),
  },
  live: {
    summary: "Make a patch that puts new code into a running process.",
    load: () => import("./mk-live.ts"),
  },
  lsp: { summary: "Serve an editor, as a language server.", load: () => import("./mk-lsp.ts") },
  new: {
    summary: "Start a system, an app, a component or an interface, with a test.",
    load: () => import("./mk-new.ts"),
  },
  run: {
    summary: "Build a system or an app, and run it on this machine.",
    load: () => import("./mk-run.ts"),
  },
  toolchain: {
    summary: "Show each tool, and the variable that chose it.",
    load: () => import("./mk-toolchain.ts"),
  },
};

const HOW_TO_BUILD = "To build, run mksys for a system, or mkapp for an app.";

export async function run(args: string[], tool: string): Promise<void> {
  const program = await defineCommand(args, tool);
  // A newcomer's first guess, for which the nearest name would be 'bundle'.
  if (args[0] === "build") program.error(`error: unknown command 'build'. ${HOW_TO_BUILD}`);
  await program.parseAsync(args, { from: "user" });
}

/** Only the subcommand that `args` name is loaded. */
export async function defineCommand(args: readonly string[], tool: string): Promise<Command> {
  const program = new Command(tool)
    .description("Check, inspect, release and try out Legato systems.")
    .showHelpAfterError("(add --help for usage)")
    .enablePositionalOptions()
    .addHelpText("after", `\n${HOW_TO_BUILD}\n\nExample:\n  ${tool} check -t wp85 system.sdef`);
  for (const [name, { summary, load }] of Object.entries(subcommands)) {
    const command = program.command(name).description(summary);
    if (args.slice(0, 2).includes(name)) (await load()).define(command);
  }
  return program;
}
