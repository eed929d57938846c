import { existsSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { commands, Disposable, EventEmitter, type OutputChannel, type Uri, window, workspace } from "vscode";
import { ErrorCodes, LanguageClient, RevealOutputChannelOn } from "vscode-languageclient/node";
import { withPlaceholders } from "../../../src/editor/placeholders.ts";
import { SYSTEMS_REQUEST, type SystemInfo } from "../../../src/editor/system-request.ts";
import { linkedToEntry } from "./manual.ts";
import { refuseUnsavedRename } from "./rename.ts";

export const LANGUAGES: readonly string[] = ["legato-definition", "legato-api"];

/** The language server's process, through its restarts. */
export class Server {
  readonly #changes: EventEmitter<void> = new EventEmitter();
  readonly #output: OutputChannel = window.createOutputChannel("mktools");
  readonly #listeners: Disposable;
  #client?: LanguageClient;
  /** Starts and stops must not overlap. */
  #settled: Promise<void> = Promise.resolve();

  constructor() {
    const projectFiles = workspace.createFileSystemWatcher("**/mktools.json");
    const changed = (): void => this.#changes.fire();
    this.#listeners = Disposable.from(
      projectFiles,
      ...[projectFiles.onDidChange, projectFiles.onDidCreate, projectFiles.onDidDelete].map((on) =>
        on(changed),
      ),
      workspace.onDidSaveTextDocument(changed),
      workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration("mktools.path")) void this.restart();
      }),
    );
  }

  get isRunning(): boolean {
    return this.#client?.isRunning() ?? false;
  }

  /** Called when `systems` may have another answer. */
  onDidChange(listener: () => void): Disposable {
    return this.#changes.event(listener);
  }

  restart(): Promise<void> {
    this.#settled = this.#settled.then(() => this.stop()).then(() => this.start());
    return this.#settled;
  }

  /** The one that `file` is read in, or all that are being checked. */
  async systems(file?: Uri): Promise<SystemInfo[]> {
    await this.#settled;
    if (!this.#client?.isRunning()) throw new Error("The language server of mktools is not running.");
    return this.#client
      .sendRequest<SystemInfo[]>(SYSTEMS_REQUEST, { uri: file?.toString() })
      .catch((cause) => {
        const isTooOld = cause.code === ErrorCodes.MethodNotFound;
        throw isTooOld ? new Error("To build and draw from the editor, install a newer mktools.") : cause;
      });
  }

  async dispose(): Promise<void> {
    this.#listeners.dispose();
    await this.#settled;
    await this.stop();
    this.#output.dispose();
  }

  private async start(): Promise<void> {
    const command = programPath();
    this.#client = this.clientFor(command);
    this.#client.onDidChangeState(() => this.#changes.fire());
    await this.#client.start().catch(() => void offerSetting(command));
    this.#changes.fire();
  }

  /** A server that hangs, or never started, is what a restart is for. The client kills what is left. */
  private async stop(): Promise<void> {
    await this.#client?.dispose().catch(() => {});
    this.#client = undefined;
  }

  private clientFor(command: string): LanguageClient {
    return new LanguageClient(
      "mktools",
      "mktools",
      { command, args: ["lsp", "--stdio"] },
      {
        documentSelector: LANGUAGES.map((language) => ({ scheme: "file", language })),
        initializationOptions: () => workspace.getConfiguration("mktools"),
        synchronize: { configurationSection: "mktools" },
        outputChannel: this.#output,
        revealOutputChannelOn: RevealOutputChannelOn.Never,
        middleware: {
          provideRenameEdits: async (document, position, newName, token, next) => {
            return refuseUnsavedRename(await next(document, position, newName, token), LANGUAGES);
          },
          handleDiagnostics: (uri, diagnostics, next) => {
            next(uri, diagnostics.map(linkedToEntry));
            this.#changes.fire();
          },
          workspace: {
            didChangeConfiguration: async (sections, next) => {
              await next(sections);
              this.#changes.fire();
            },
          },
        },
      },
    );
  }
}

/** A bare name is looked for on PATH. */
function programPath(): string {
  const folders = workspace.workspaceFolders?.map(({ uri }) => uri.fsPath) ?? [];
  const written = workspace.getConfiguration("mktools").get<string>("path") || defaultProgram();
  const path = withPlaceholders(written, folders, process.env);
  return path.includes("/") ? resolve(folders[0] ?? "", path) : path;
}

/** Legato has an `mk` of its own, but the first release of mktools has no other name. */
function defaultProgram(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.some((folder) => existsSync(resolve(folder, "mktools"))) ? "mktools" : "mk";
}

async function offerSetting(command: string): Promise<void> {
  const message = `Cannot start '${command} lsp'. Install mktools, or set 'mktools.path'.`;
  if (await window.showErrorMessage(message, "Open the setting")) {
    await commands.executeCommand("workbench.action.openSettings", "mktools.path");
  }
}
