import { resolve } from "node:path";
import {
  ProcessExecution,
  Task,
  type TaskDefinition,
  TaskGroup,
  type TaskProvider,
  TaskScope,
  tasks,
  Uri,
  workspace,
} from "vscode";
import type { SystemInfo } from "../../../src/editor/system-request.ts";
import { chooseSystem } from "./choose.ts";
import type { Server } from "./server.ts";

export const BUILD_TASK = "mktools";

/** Builds as a task, with the settings that the server checks with. */
export class Builder implements TaskProvider {
  readonly #server: Server;

  constructor(server: Server) {
    this.#server = server;
  }

  async build(file: unknown): Promise<void> {
    const system = await chooseSystem(this.#server, "build", file);
    const task = system && taskOf(system);
    if (task) await tasks.executeTask(task);
  }

  async provideTasks(): Promise<Task[]> {
    const systems = await this.#server.systems().catch(() => []);
    return systems.flatMap((system) => taskOf(system) ?? []);
  }

  /** For an entry of tasks.json. */
  async resolveTask({ definition, scope }: Task): Promise<Task | undefined> {
    const folder = typeof scope === "object" ? scope : workspace.workspaceFolders?.[0];
    const [system] = await this.#server.systems(Uri.file(resolve(folder?.uri.fsPath ?? "", definition.file)));
    return system && taskOf(system, definition);
  }
}

function taskOf({ file, build, cwd, variables }: SystemInfo, written?: TaskDefinition): Task | undefined {
  if (!build) return undefined;
  const name = workspace.asRelativePath(file, false);
  // A problem matcher cannot know the folder that a task runs in, so it is given whole paths.
  const env = { ...variables, MK_ABSOLUTE_PATHS: "1" };
  const task = new Task(
    written ?? { type: BUILD_TASK, file: name },
    workspace.getWorkspaceFolder(Uri.file(file)) ?? TaskScope.Workspace,
    `build ${name}`,
    BUILD_TASK,
    new ProcessExecution(build.program, [...build.args], { cwd, env }),
    // The server shows the problems of the systems that it checks, but tasks.json may name any other.
    written ? "$mktools" : "$mktools-build-only",
  );
  task.group = TaskGroup.Build;
  task.presentationOptions = { clear: true };
  return task;
}
