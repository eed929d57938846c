import type { Command } from "commander";

export function define(command: Command): void {
  command
    .option("--stdio", "talk over standard input and output (the default)")
    .option("--clientProcessId <pid>", "exit when this process does")
    .addHelpText("after", "\nExample, as the command in an editor's settings:\n  mk lsp --stdio")
    .action(async () => {
      const { serve } = await import("../../editor/server.ts");
      serve(process.stdin, process.stdout, { cwd: process.cwd(), variables: process.env });
    });
}
