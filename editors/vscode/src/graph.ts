import { execFile } from "node:child_process";
import { basename } from "node:path";
import { promisify } from "node:util";
import { type Disposable, Uri, ViewColumn, type WebviewPanel, window, workspace } from "vscode";
import { chooseSystem } from "./choose.ts";
import { LANGUAGES, type Server } from "./server.ts";

const MOST_OUTPUT_BYTES = 64 * 1024 * 1024;

interface Shown {
  readonly panel: WebviewPanel;
  /** Ends the drawing that is under way. */
  drawing?: AbortController;
}

/** A panel for each system, drawn again whenever a definition is saved. */
export class GraphPanels {
  readonly #server: Server;
  /** By the system's file. */
  readonly #shown: Map<string, Shown> = new Map();
  readonly #listener: Disposable;

  constructor(server: Server) {
    this.#server = server;
    this.#listener = workspace.onDidSaveTextDocument(({ languageId, fileName }) => {
      if (!LANGUAGES.includes(languageId) && basename(fileName) !== "mktools.json") return;
      for (const [file, shown] of this.#shown) void this.draw(file, shown);
    });
  }

  async show(meant: unknown): Promise<void> {
    const system = await chooseSystem(this.#server, "graph", meant);
    if (!system) return;
    const shown = this.#shown.get(system.file) ?? this.open(system.file);
    shown.panel.reveal(undefined, true);
    await this.draw(system.file, shown);
  }

  dispose(): void {
    this.#listener.dispose();
    for (const { panel } of this.#shown.values()) panel.dispose();
  }

  private open(file: string): Shown {
    const place = { viewColumn: ViewColumn.Beside, preserveFocus: true };
    const panel = window.createWebviewPanel("mktools.graph", `Graph of ${basename(file)}`, place);
    const shown: Shown = { panel };
    panel.webview.html = page("<p>Drawing…</p>");
    panel.onDidDispose(() => {
      shown.drawing?.abort();
      this.#shown.delete(file);
    });
    this.#shown.set(file, shown);
    return shown;
  }

  private async draw(file: string, shown: Shown): Promise<void> {
    shown.drawing?.abort();
    shown.drawing = new AbortController();
    const { signal } = shown.drawing;
    const body = await this.pictureOf(file, signal).catch((cause: Error & { stderr?: string }) => {
      return `<pre>${(cause.stderr || cause.message).replaceAll("&", "&amp;").replaceAll("<", "&lt;")}</pre>`;
    });
    if (!signal.aborted) shown.panel.webview.html = page(body);
  }

  private async pictureOf(file: string, signal: AbortSignal): Promise<string> {
    const [system] = await this.#server.systems(Uri.file(file));
    if (!system?.graph) throw new Error(`There is nothing to draw in ${file}.`);
    const { graph, cwd, variables } = system;
    const options = { cwd, env: { ...process.env, ...variables }, maxBuffer: MOST_OUTPUT_BYTES, signal };
    const { stdout } = await promisify(execFile)(graph.program, graph.args, options);
    const svg = stdout.slice(stdout.indexOf("<svg"));
    return `<input type="checkbox" id="whole"><label for="whole"> Full size</label><div>${svg}</div>`;
  }
}

/** It runs no script and loads nothing. */
function page(body: string): string {
  return `<!DOCTYPE html>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
  body { padding: 1em; }
  pre { white-space: pre-wrap; }
  svg { margin-top: 1em; }
  #whole:not(:checked) ~ div svg { max-width: 100%; height: auto; }
</style>
${body}`;
}
