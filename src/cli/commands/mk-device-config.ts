import { buffer } from "node:stream/consumers";
import { Argument, type Command } from "commander";
import { parseConfig } from "../../config/parse.ts";
import { printConfig } from "../../config/print.ts";
import type { ConfigNode } from "../../config/tree.ts";
import { nodeFromWord, plainValueOf, VALUE_TYPES, type ValueType } from "../../device/config/plain.ts";
import { command } from "../../device/control/reach.ts";
import { writeFileWhole } from "../../host/whole.ts";
import { decode } from "../../text/decode.ts";
import { Failure } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { Source } from "../../text/source.ts";
import { printDiagnostics, printJson } from "../report.ts";
import { atMost, type JsonFlag, placeOf, printLines, subcommand, withInput } from "./mk-device-shared.ts";

const MOST_TEXT_MIB = 16;

export function addConfigCommands(device: Command): void {
  const summary = "Read and change config trees. A path is [tree:]/a/b; the default tree is 'system'.";
  const config = subcommand(device, "config", summary, "config get hello:/");

  subcommand(config, "get <path>", "Show a value, or all that is under a node.", "config get hello:/greeting")
    .option("--json", "print JSON")
    .action(async (path: string, { json }: JsonFlag, self: Command) => {
      const text = await command(placeOf(self), "getConfig", path);
      const value = plainValueOf(parseConfig(path, text).tree);
      if (json) printJson(value);
      else if (typeof value === "object" && value !== null) process.stdout.write(text);
      else printLines([String(value ?? "")]);
    });

  subcommand(config, "set <path> <value>", "Set a value.", "config set hello:/count 3 int")
    .addArgument(new Argument("[type]").choices(VALUE_TYPES).default("string"))
    .action((path: string, word: string, type: ValueType, _flags, self: Command) => {
      return store(self, path, nodeFromWord(word, type));
    });

  subcommand(
    config,
    "delete <path>",
    "Delete a node and all that is under it.",
    "config delete hello:/count",
  ).action((path: string, _flags, self: Command) => command(placeOf(self), "setConfig", path, null));

  const importing = "Replace a node with the config text in a file; - reads standard input.";
  subcommand(config, "import <path> <file>", importing, "config import hello:/ hello.cfg").action(
    async (path: string, file: string, _flags, self: Command) => {
      const text = decode(await withInput(file, (input) => buffer(atMost(MOST_TEXT_MIB, input, file))));
      const { tree, diagnostics } = parseConfig(file, text);
      printDiagnostics(diagnostics, { ...diskFiles(), read: () => new Source(file, text) });
      if (!tree) throw new Failure([]);
      await store(self, path, tree);
    },
  );

  const exporting = "Write a node as config text, to a file or to standard output.";
  subcommand(config, "export <path> [file]", exporting, "config export hello:/ hello.cfg").action(
    async (path: string, file: string | undefined, _flags, self: Command) => {
      const text = await command(placeOf(self), "getConfig", path);
      if (file === undefined || file === "-") process.stdout.write(text);
      else writeFileWhole(file, text);
    },
  );
}

function store(self: Command, path: string, node: ConfigNode): Promise<void> {
  return command(placeOf(self, { creates: true }), "setConfig", path, printConfig(node));
}
