// Times `mk lsp` over the protocol, from a change to its diagnostics. Prints the table of docs/editors.md.
import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";
import { Command } from "commander";
import { createMessageConnection } from "vscode-languageserver/node";
import { writeSystem } from "./system.js";

const TYPING_PAUSE_MS = 150;

const options = new Command("node bench/editor.js")
  .description("Time the language server on a generated system.")
  .option("--apps <count>", "the size of the system", Number, 100)
  .option("--changes <count>", "how many to make to each file", Number, 20)
  .addHelpText("after", "\nExample:\n  node bench/editor.js --apps 1000")
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), "mktools-bench-"));

/** Of the thread that does the work. Unlike wall time, it means something on a busy machine. */
function cpuMs(pid) {
  return Number(readFileSync(`/proc/${pid}/schedstat`, "latin1").split(" ")[0]) / 1e6;
}

/** Each file gets a new server, so the figures include the slow changes before the code has warmed up. */
async function measure(path, mistake) {
  const server = spawn(fileURLToPath(new URL("../bin/mk", import.meta.url)), ["lsp", "--stdio"]);
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.listen();
  const uri = pathToFileURL(path).href;
  const timed = async (method, params) => {
    const [start, cpu] = [performance.now(), cpuMs(server.pid)];
    const diagnostics = await new Promise((resolve) => {
      connection.onNotification("textDocument/publishDiagnostics", (published) => {
        if (published.uri === uri && published.version === params.textDocument.version)
          resolve(published.diagnostics);
      });
      connection.sendNotification(`textDocument/${method}`, params);
    });
    return {
      wall: performance.now() - start,
      cpu: cpuMs(server.pid) - cpu,
      isClean: diagnostics.length === 0,
    };
  };

  await connection.sendRequest("initialize", { rootUri: pathToFileURL(folder).href, capabilities: {} });
  await connection.sendNotification("initialized", {});
  const text = readFileSync(path, "utf8");
  const opening = await timed("didOpen", { textDocument: { uri, version: 0, languageId: "", text } });
  const changes = [];
  for (let version = 1; version <= options.changes; version++) {
    await sleep(TYPING_PAUSE_MS);
    const isMended = version % 2 === 0;
    const contentChanges = [{ text: isMended ? text : text + mistake }];
    changes.push(await timed("didChange", { textDocument: { uri, version }, contentChanges }));
    if (changes.at(-1).isClean !== isMended) throw new Error(`wrong diagnostics for ${path}`);
  }
  const peakKb = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.pid}/status`, "latin1"))[1];
  await connection.sendRequest("shutdown");
  await connection.sendNotification("exit");

  const sorted = (key) => changes.map((change) => change[key]).sort((left, right) => left - right);
  const median = (key) => sorted(key)[changes.length >> 1];
  const times = [opening.wall, median("wall"), sorted("wall").at(-1), median("cpu")];
  return [relative(folder, path), ...times.map((time) => `${time.toFixed(0)} ms`), `${peakKb >> 10} MB`];
}

try {
  const system = writeSystem(folder, options.apps);
  const middle = options.apps >> 1;
  const mistakes = [
    [system, "bindings: { node1.port0 -> nod0.port0 }"],
    [join(folder, `node${middle}/node${middle}.adef`), "start: soon"],
    [join(folder, `node${middle}/logic${middle}/Component.cdef`), "requires: { api: { absent.api } }"],
    [join(folder, `interfaces/port${middle}.api`), "FUNCTION Broken(int value);"],
  ];
  console.log(
    `${options.apps} apps; ${availableParallelism()} cores of ${cpus()[0].model}; Node ${process.version}\n`,
  );
  console.log("| File | Opening | Change, median | Change, worst | CPU, median | Peak memory |");
  console.log("|---|---|---|---|---|---|");
  for (const [path, mistake] of mistakes) console.log(`| ${(await measure(path, mistake)).join(" | ")} |`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
