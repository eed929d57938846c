import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, onTestFinished } from "vitest";
import { createMessageConnection } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { packagePath } from "../../src/host/locations.ts";
import { cleanEnv } from "../support/project.ts";

/** Marks the cursor in a test's text. */
export const CURSOR = "‸";

const EVERY_KIND = { valueSet: Array.from({ length: 26 }, (_, index) => index + 1) };

/** What an editor takes unless its test gives `onlyCapabilities`. */
const MODERN = {
  hover: { contentFormat: ["markdown", "plaintext"] },
  completion: { completionItem: { documentationFormat: ["markdown"] }, completionItemKind: EVERY_KIND },
  codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: [] } }, isPreferredSupport: true },
  publishDiagnostics: {
    relatedInformation: true,
    codeDescriptionSupport: true,
    tagSupport: { valueSet: [1, 2] },
  },
};

/** An editor, talking to the real `mk lsp --stdio`. Files are named relative to its folder. */
export class Editor {
  published = new Map();
  messages = [];
  /** The answer to `workspace/configuration`. */
  configuration = null;
  documents = new Map();

  constructor(folder) {
    this.folder = folder;
    this.server = spawn(packagePath("bin/mk"), ["lsp", "--stdio"], {
      env: cleanEnv,
      stdio: ["pipe", "pipe", "inherit"],
    });
    this.exited = once(this.server, "exit").then(([code]) => code);
    this.connection = createMessageConnection(this.server.stdout, this.server.stdin);
    this.connection.onNotification("textDocument/publishDiagnostics", (params) => {
      this.published.set(params.uri, params);
      this.onPublish?.();
    });
    for (const method of ["window/showMessage", "window/logMessage"]) {
      this.connection.onNotification(method, ({ message }) => this.messages.push(message));
    }
    this.connection.onRequest("workspace/configuration", () => [this.configuration]);
    this.connection.listen();
  }

  async initialize(params = {}) {
    const textDocument = { ...MODERN, ...params.capabilities?.textDocument };
    const capabilities = params.onlyCapabilities ?? { ...params.capabilities, textDocument };
    const defaults = { processId: null, rootUri: this.uri(".") };
    const result = await this.request("initialize", { ...defaults, ...params, capabilities });
    await this.notify("initialized", {});
    return result;
  }

  request(method, ...params) {
    return this.connection.sendRequest(method, ...params);
  }

  notify(method, ...params) {
    return this.connection.sendNotification(method, ...params);
  }

  uri(name) {
    return pathToFileURL(join(this.folder, name)).href;
  }

  nameOf(uri) {
    return relative(this.folder, fileURLToPath(uri));
  }

  document(name) {
    const saved = () =>
      TextDocument.create(this.uri(name), "", 0, readFileSync(join(this.folder, name), "utf8"));
    return this.documents.get(name) ?? saved();
  }

  text(name) {
    return this.document(name).getText();
  }

  /** Opens or changes a buffer without saving it, and gives the problems of that version. */
  async type(name, text = this.text(name)) {
    const uri = this.uri(name);
    const isOpen = this.documents.has(name);
    const version = (this.documents.get(name)?.version ?? 0) + 1;
    this.documents.set(name, TextDocument.create(uri, "", version, text));
    if (isOpen)
      this.notify("textDocument/didChange", { textDocument: { uri, version }, contentChanges: [{ text }] });
    else this.notify("textDocument/didOpen", { textDocument: { uri, version, text, languageId: "legato" } });
    await this.until(() => this.published.get(uri)?.version === version);
    return this.published.get(uri).diagnostics;
  }

  async close(name) {
    this.documents.delete(name);
    await this.notify("textDocument/didClose", { textDocument: { uri: this.uri(name) } });
  }

  async until(isDone) {
    while (!isDone()) {
      const published = new Promise((resolve) => {
        this.onPublish = resolve;
      });
      await Promise.race([
        published,
        this.exited.then((code) => expect.fail(`the server exited with ${code}`)),
      ]);
    }
  }

  /** As `file code 'text at fault'`. */
  problems() {
    const all = [...this.published.values()].flatMap(({ uri, diagnostics }) => {
      return diagnostics.map(({ code, range }) => {
        return `${this.nameOf(uri)} ${code} '${this.document(this.nameOf(uri)).getText(range)}'`;
      });
    });
    return all.sort();
  }

  async expectProblems(...expected) {
    await expect.poll(() => this.problems(), { timeout: 30_000, interval: 5 }).toEqual(expected);
  }

  /** `marked` is a part of the file's text, with the cursor in it. */
  at(name, marked) {
    const start = this.text(name).indexOf(marked.replace(CURSOR, ""));
    expect(start, `${marked} in ${name}`).toBeGreaterThanOrEqual(0);
    const position = this.document(name).positionAt(start + marked.indexOf(CURSOR));
    return { textDocument: { uri: this.uri(name) }, position };
  }

  ask(feature, name, marked, more = {}) {
    return this.request(`textDocument/${feature}`, { ...this.at(name, marked), ...more });
  }

  /** As `file: the line`. */
  show({ uri, range }) {
    const name = this.nameOf(uri);
    return `${name}: ${this.text(name).split("\n")[range.start.line].trim()}`;
  }

  /** The new text of each file that a workspace edit changes. */
  edited({ changes }) {
    const entries = Object.entries(changes).map(([uri, edits]) => {
      return [this.nameOf(uri), TextDocument.applyEdits(this.document(this.nameOf(uri)), edits)];
    });
    return Object.fromEntries(entries);
  }

  async closeAll() {
    for (const name of this.documents.keys()) await this.close(name);
    await this.until(() => [...this.published.values()].every(({ version }) => version === undefined));
  }

  stop() {
    this.server.kill();
  }
}

/** One that lasts as long as the current test. */
export async function startEditor(folder, params) {
  const editor = new Editor(folder);
  onTestFinished(() => editor.stop());
  await editor.initialize(params);
  return editor;
}
