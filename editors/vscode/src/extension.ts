import { commands, type ExtensionContext, tasks } from "vscode";
import { BUILD_TASK, Builder } from "./build.ts";
import { GraphPanels } from "./graph.ts";
import { Server } from "./server.ts";
import { StatusBar, showMenu } from "./status.ts";

let server: Server | undefined;

export async function activate({ subscriptions }: ExtensionContext): Promise<void> {
  const started = new Server();
  server = started;
  const builder = new Builder(started);
  const graphs = new GraphPanels(started);
  subscriptions.push(
    graphs,
    new StatusBar(started),
    tasks.registerTaskProvider(BUILD_TASK, builder),
    commands.registerCommand("mktools.build", (file) => builder.build(file)),
    commands.registerCommand("mktools.showGraph", (file) => graphs.show(file)),
    commands.registerCommand("mktools.restartServer", () => started.restart()),
    commands.registerCommand("mktools.showMenu", showMenu),
  );
  await started.restart();
}

export function deactivate(): Promise<void> | undefined {
  return server?.dispose();
}
