import { basename } from "node:path";
import {
  commands,
  Disposable,
  StatusBarAlignment,
  type StatusBarItem,
  ThemeColor,
  window,
  workspace,
} from "vscode";
import type { SystemInfo } from "../../../src/editor/system-request.ts";
import { LANGUAGES, type Server } from "./server.ts";

/** Changes come in bursts: one check publishes the problems of many files. */
const SETTLE_MS = 150;

const MENU = [
  { label: "$(tools) Build", command: "mktools.build" },
  { label: "$(type-hierarchy) Show Graph", command: "mktools.showGraph" },
  { label: "$(debug-restart) Restart Server", command: "mktools.restartServer" },
  { label: "$(gear) Settings", command: "workbench.action.openSettings", argument: "mktools" },
];

/** Shows the system that the active file is read in, and the target. */
export class StatusBar {
  readonly #server: Server;
  readonly #item: StatusBarItem = window.createStatusBarItem("mktools.system", StatusBarAlignment.Left);
  readonly #listeners: Disposable;
  #timer?: NodeJS.Timeout;

  constructor(server: Server) {
    this.#server = server;
    this.#item.name = "Legato system";
    this.#item.command = "mktools.showMenu";
    const updateSoon = (): void => {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => void this.update(), SETTLE_MS);
    };
    this.#listeners = Disposable.from(
      server.onDidChange(updateSoon),
      window.onDidChangeActiveTextEditor(updateSoon),
    );
  }

  dispose(): void {
    clearTimeout(this.#timer);
    this.#listeners.dispose();
    this.#item.dispose();
  }

  private async update(): Promise<void> {
    const document = window.activeTextEditor?.document;
    // For any other file, such as C code, the first system is the one that a build would most likely mean.
    const file = document && LANGUAGES.includes(document.languageId) ? document.uri : undefined;
    try {
      const [system] = await this.#server.systems(file);
      if (system) this.show(`$(circuit-board) ${nameOf(system)} · ${system.target}`, tooltipOf(system));
      else this.#item.hide();
    } catch (cause) {
      this.show(
        "$(error) mktools",
        (cause as Error).message,
        new ThemeColor("statusBarItem.errorBackground"),
      );
    }
  }

  private show(text: string, tooltip: string, backgroundColor?: ThemeColor): void {
    Object.assign(this.#item, { text, tooltip, backgroundColor }).show();
  }
}

export async function showMenu(): Promise<void> {
  const chosen = await window.showQuickPick(MENU, { placeHolder: "mktools" });
  if (chosen) await commands.executeCommand(chosen.command, chosen.argument);
}

function nameOf({ file }: SystemInfo): string {
  return file.endsWith(".sdef") ? basename(file) : `${basename(file)} (no system)`;
}

function tooltipOf({ file, target, legatoRoot }: SystemInfo): string {
  return `Read from: ${workspace.asRelativePath(file)}\nTarget: ${target}\nSDK: ${legatoRoot ?? "built-in"}`;
}
