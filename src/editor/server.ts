import * as lsp from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Variables } from "../host/variables.ts";
import { capabilitiesFor } from "./capabilities.ts";
import { pathOf } from "./locations.ts";
import { withPlaceholders } from "./placeholders.ts";
import { answerRequests, type Client } from "./requests.ts";
import { Session, showMessage } from "./session.ts";
import { SYSTEMS_REQUEST, type SystemsParams } from "./system-request.ts";
import { systemsAt } from "./systems.ts";
import { readSettings, SETTINGS_SECTION, type Settings } from "./workspace/settings.ts";

export interface Surroundings {
  readonly cwd: string;
  readonly variables: Variables;
}

/** Speaks the Language Server Protocol until the editor says to exit. */
export function serve(
  input: NodeJS.ReadableStream,
  output: NodeJS.WritableStream,
  surroundings: Surroundings,
): void {
  new Server(lsp.createConnection(input, output), surroundings).listen();
}

/** The life cycle of the protocol, and the notifications that change what the session knows. */
class Server {
  readonly #connection: lsp.Connection;
  readonly #surroundings: Surroundings;
  #params?: lsp.InitializeParams;
  #session?: Session;
  #isShutDown = false;

  constructor(connection: lsp.Connection, surroundings: Surroundings) {
    this.#connection = connection;
    this.#surroundings = surroundings;
  }

  listen(): void {
    const connection = this.#connection;
    const documents = new lsp.TextDocuments(TextDocument);
    documents.onDidChangeContent(({ document }) => this.#session?.change(document));
    documents.onDidClose(({ document }) => this.#session?.close(document.uri));
    documents.onDidSave(() => this.#session?.checkSoon());
    documents.listen(connection);
    connection.onDidChangeWatchedFiles(() => this.#session?.checkSoon());
    connection.onDidChangeConfiguration(({ settings }) => void this.configure(settings));
    connection.onInitialize((params) => this.initialize(params));
    connection.onInitialized(() => this.start());
    connection.onShutdown(() => {
      this.client().session.stop();
      this.#isShutDown = true;
    });
    answerRequests(connection, () => this.client());
    connection.onRequest(SYSTEMS_REQUEST, (params?: SystemsParams) => {
      return systemsAt(params?.uri, this.client().session, this.#surroundings.variables);
    });
    connection.listen();
  }

  private initialize(params: lsp.InitializeParams): lsp.InitializeResult {
    if (this.#params) throw new lsp.ResponseError(lsp.ErrorCodes.InvalidRequest, "already initialized");
    this.#params = params;
    const uris = params.workspaceFolders?.map(({ uri }) => uri) ?? [params.rootUri ?? ""];
    const folders = pathsOf(uris);
    this.#session = new Session(
      this.#connection,
      this.settingsFrom(undefined, folders),
      folders,
      params.capabilities,
    );
    return { capabilities: capabilitiesFor(params.capabilities), serverInfo: { name: "mktools" } };
  }

  private start(): void {
    const { session, capabilities } = this.client();
    if (capabilities.workspace?.workspaceFolders) {
      this.#connection.workspace.onDidChangeWorkspaceFolders(({ added, removed }) => {
        const gone = pathsOf(removed.map(({ uri }) => uri));
        const kept = session.folders.filter((folder) => !gone.includes(folder));
        session.folders = [...kept, ...pathsOf(added.map(({ uri }) => uri))];
        session.checkSoon();
      });
    }
    if (capabilities.workspace?.configuration) void this.configure(undefined);
    session.checkSoon();
  }

  /** Some editors send their settings; others only say that they have changed, and expect to be asked. */
  private async configure(sent: unknown): Promise<void> {
    const session = this.#session;
    if (!session) return;
    const mustAsk =
      this.#params?.capabilities.workspace?.configuration && Object.keys(Object(sent)).length === 0;
    const configured: unknown = mustAsk
      ? await this.#connection.workspace.getConfiguration(SETTINGS_SECTION).catch(() => undefined)
      : sent;
    session.settings = this.settingsFrom(configured, session.folders);
    session.checkSoon();
  }

  private settingsFrom(configured: unknown, folders: readonly string[]): Settings {
    const { cwd, variables } = this.#surroundings;
    const layers = withPlaceholders(
      [this.#params?.initializationOptions, configured],
      folders.length > 0 ? folders : [cwd],
      variables,
    );
    const { settings, complaints } = readSettings(layers, folders[0] ?? cwd, variables);
    for (const complaint of complaints) showMessage(this.#connection, lsp.MessageType.Warning, complaint);
    return settings;
  }

  /** Requests are refused before `initialize` and after `shutdown`. */
  private client(): Client {
    if (this.#isShutDown)
      throw new lsp.ResponseError(lsp.ErrorCodes.InvalidRequest, "the server is shut down");
    if (!this.#session || !this.#params) {
      throw new lsp.ResponseError(lsp.ErrorCodes.ServerNotInitialized, "send 'initialize' first");
    }
    return { session: this.#session, capabilities: this.#params.capabilities };
  }
}

function pathsOf(uris: readonly string[]): string[] {
  return uris.flatMap((uri) => pathOf(uri) ?? []);
}
