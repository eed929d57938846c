import {
  type ClientCapabilities,
  type Connection,
  MessageType,
  type Position,
  type PublishDiagnosticsParams,
  ShowMessageNotification,
} from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { Source } from "../text/source.ts";
import { fitDiagnostic } from "./capabilities.ts";
import { Published, problemsOf } from "./diagnostics.ts";
import { Locations, offsetOf, pathOf } from "./locations.ts";
import type { Site, View } from "./site.ts";
import { TextBuffer } from "./workspace/buffers.ts";
import type { Settings } from "./workspace/settings.ts";
import { Workspace } from "./workspace/workspace.ts";

/** Just long enough for changes that arrive together to be checked together. */
const SETTLE_MS = 2;
const DISK_POLL_MS = 1000;

interface OpenFile {
  readonly uri: string;
  readonly version: number;
  readonly buffer: TextBuffer;
}

/** Follows the editor's documents and the disk, and keeps the published diagnostics true to both. */
export class Session {
  settings: Settings;
  folders: readonly string[];
  readonly #connection: Connection;
  readonly #client: ClientCapabilities;
  readonly #workspace: Workspace;
  readonly #published: Published = new Published();
  /** By path. */
  readonly #open: Map<string, OpenFile> = new Map();
  #lastUpdate: Promise<unknown> = Promise.resolve();
  #timer?: NodeJS.Timeout;
  #isStopped = false;
  #lastFailure?: string;

  constructor(
    connection: Connection,
    settings: Settings,
    folders: readonly string[],
    client: ClientCapabilities,
  ) {
    this.settings = settings;
    this.folders = folders;
    this.#connection = connection;
    this.#client = client;
    this.#workspace = new Workspace({ buffers: new Map(), settings, folders });
  }

  change(document: TextDocument): void {
    const { uri, version } = document;
    const path = pathOf(uri);
    if (path) this.#open.set(path, { uri, version, buffer: new TextBuffer(document.getText()) });
    this.checkSoon();
  }

  close(uri: string): void {
    this.#open.delete(pathOf(uri) ?? "");
    this.checkSoon();
  }

  checkSoon(delay = SETTLE_MS): void {
    clearTimeout(this.#timer);
    if (!this.#isStopped) this.#timer = setTimeout(() => void this.check(), delay);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  /** Up to date with every change received so far. */
  view(visitor?: string): Promise<View> {
    const { settings, folders } = this;
    const buffers = new Map(Array.from(this.#open, ([path, { buffer }]) => [path, buffer]));
    const uris = new Map(Array.from(this.#open, ([path, { uri }]) => [path, uri]));
    const view = this.#lastUpdate.then(async () => {
      const snapshot = await this.#workspace.update({ buffers, settings, folders }, visitor);
      return { ...snapshot, locations: new Locations(snapshot.files, uris, folders) };
    });
    this.#lastUpdate = view.catch(() => undefined);
    return view;
  }

  /** Absent if the document is none of ours. */
  async site(uri: string, position: Position): Promise<Site | undefined> {
    const path = pathOf(uri);
    if (!path) return undefined;
    const view = await this.view(path);
    const source = view.files.read(path);
    const analysis = view.analyses.find(({ members }) => members.has(view.files.realPath(path)));
    if (!analysis || !(source instanceof Source)) return undefined;
    return { ...view, source, offset: offsetOf(source, position), analysis, model: analysis.project.model };
  }

  private async check(): Promise<void> {
    this.checkSoon(DISK_POLL_MS);
    const versions = new Map(Array.from(this.#open.values(), ({ uri, version }) => [uri, version]));
    try {
      const { analyses, locations } = await this.view();
      if (this.#isStopped) return;
      const changes = this.#published.changesFor(problemsOf(analyses, this.settings), locations, versions);
      await Promise.all(changes.map((params) => this.publish(params)));
      this.#lastFailure = undefined;
    } catch (cause) {
      this.reportFailure(cause);
    }
  }

  private publish(params: PublishDiagnosticsParams): Promise<void> {
    const diagnostics = params.diagnostics.map((diagnostic) => fitDiagnostic(diagnostic, this.#client));
    return this.#connection.sendDiagnostics({ ...params, diagnostics });
  }

  /** Once, although each look at the disk meets it again. */
  private reportFailure(cause: unknown): void {
    const { message, stack } = cause as Error;
    if (message === this.#lastFailure) return;
    this.#lastFailure = message;
    showMessage(this.#connection, MessageType.Error, `cannot check: ${message}`);
    this.#connection.console.error(stack ?? message);
  }
}

/** As a notification: the library's own way is a request, which some editors turn into a prompt. */
export function showMessage(connection: Connection, type: MessageType, message: string): void {
  void connection.sendNotification(ShowMessageNotification.type, { type, message: `mktools: ${message}` });
}
