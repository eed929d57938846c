import { basename } from "node:path";
import { pipeline } from "node:stream/promises";
import { Command, Option } from "commander";
import { frameChunks, within } from "../../bundle/format/frames.ts";
import { type Header, printHeader } from "../../bundle/format/header.ts";
import { refuseToReplace, writeChunksWhole } from "../../bundle/format/output-files.ts";
import { readSections } from "../../bundle/format/read-sections.ts";
import { type Content, inMemory, onDisk } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { findSdk } from "../../toolchain/sdk.ts";
import { HOST_TARGET } from "../../toolchain/settings.ts";

interface Options {
  readonly remove?: string;
  readonly firmware?: string;
  readonly output?: string;
  readonly dump?: string;
  readonly version?: boolean;
}

const COMMAND_WORDS = ["help", "version", "dump"];

export async function run(args: string[]): Promise<void> {
  const [first = ""] = args;
  await defineCommand().parseAsync(COMMAND_WORDS.includes(first) ? args.with(0, `--${first}`) : args, {
    from: "user",
  });
}

export function defineCommand(): Command {
  return new Command("update-pack")
    .description("Write an update pack that removes an app or installs modem firmware.")
    .usage("-ar <app> | -m <image> [-o <file>]\n       update-pack -d <pack> | -v")
    .option("-a", "an app follows, with -r")
    .option("-r, --remove <app>", "remove this app (written as -ar)")
    .addOption(
      new Option("-m, --firmware <image>", "install this firmware image")
        .conflicts("remove")
        .argParser(onlyOne),
    )
    .option(
      "-o, --output <file>",
      "the pack, or - for standard output (default: <app>.remove.update, <image>.update)",
    )
    .option("-d, --dump <pack>", "print the first header of a pack")
    .option("-v, --version", "print Legato's version")
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExample:\n  update-pack -ar thermostat -o remove-thermostat.update")
    .action(act);
}

async function act({ remove, firmware, output, dump, version }: Options): Promise<void> {
  if (version) return printVersion();
  if (dump !== undefined) return within(dump, () => printFirstHeader(dump));
  if (remove !== undefined) {
    return write(output ?? `${remove}.remove.update`, { command: "removeApp", name: remove }, inMemory(""));
  }
  if (firmware === undefined) fail("usage", "nothing to do", "give -ar APP, -m IMAGE, -d PACK or -v");
  const image = onDisk(firmware);
  if (image.size === 0) fail("empty-firmware", `the firmware image '${firmware}' is empty`);
  const file = output ?? `${basename(firmware)}.update`;
  refuseToReplace([firmware], file);
  return write(file, { command: "updateFirmware", size: image.size }, image);
}

async function write(file: string, header: Header, payload: Content): Promise<void> {
  const chunks = frameChunks({ header, headerBytes: printHeader(header), payload });
  if (file === "-") await pipeline(chunks, process.stdout, { end: false });
  else await writeChunksWhole(file, chunks);
}

async function printFirstHeader(file: string): Promise<void> {
  for await (const { headerBytes } of readSections(file)) {
    process.stdout.write(`${headerBytes}\n`);
    return;
  }
}

function printVersion(): void {
  const sdk = findSdk({
    target: HOST_TARGET,
    cwd: process.cwd(),
    variables: process.env,
    files: diskFiles(),
  });
  process.stdout.write(`Legato version: ${sdk.version}\n`);
}

function onlyOne(image: string, earlier: string | undefined): string {
  return earlier === undefined ? image : fail("usage", "a pack holds only one firmware image");
}
