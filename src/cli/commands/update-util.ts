import { join } from "node:path";
import { Command } from "commander";
import { selectFrames, unpackFrames } from "../../bundle/contents/unpack-sections.ts";
import { type Frame, readFrames, within } from "../../bundle/format/frames.ts";
import { hasArchive, sectionName } from "../../bundle/format/header.ts";
import { Budget } from "../../bundle/format/limits.ts";
import { readArchive } from "../../bundle/format/tar/read.ts";
import { writePlainDelta } from "../../bundle/release/delta.ts";
import { chunksOf } from "../../host/content.ts";
import { fail } from "../../text/diagnostic.ts";

interface Options {
  readonly terse?: boolean;
  /** `true` when no name follows the option. */
  readonly list?: true | string[];
  readonly extract?: true | string[];
  readonly staging?: boolean;
  readonly outputPath?: string;
}

export async function run(args: string[]): Promise<void> {
  await defineCommand().parseAsync(args, { from: "user" });
}

export function defineCommand(): Command {
  return new Command("update-util")
    .description("Print the headers of an update pack, list or unpack its sections, or write a delta.")
    .usage("<pack> [options]\n       update-util <old system pack> <new system pack> <delta>")
    .argument("<files...>")
    .option("-t, --terse", "print only the name of each section; the system's is 'system'")
    .option("-l, --list [names...]", "list the files of these sections, or of all")
    .option("-x, --extract [names...]", "unpack these sections, or all, into folders of their names")
    .option("-s, --staging", "with -x: unpack into staging/system and staging/apps/<md5>")
    .option("-p, --output-path <folder>", "with -x: unpack below this folder")
    .showHelpAfterError("(add --help for usage)")
    .addHelpText("after", "\nExample:\n  update-util plant.wp85.update -x thermostat -p unpacked")
    .action(act);
}

async function act([file = "", ...others]: string[], options: Options): Promise<void> {
  const [newFile, output, ...extra] = others;
  if (newFile !== undefined) {
    if (output === undefined || extra.length > 0) {
      fail(
        "usage",
        "give one pack, or an old pack, a new pack and the delta to write",
        "names go right after -l or -x",
      );
    }
    return writePlainDelta(file, newFile, output);
  }
  const frames = await readFrames(file, { anyOrder: true });
  const selected = (names: true | string[]): Frame[] => {
    return selectFrames(file, frames, names === true ? [] : names).filter(({ header }) => hasArchive(header));
  };
  if (options.list) return within(file, () => list(selected(options.list ?? true)));
  if (options.extract) return extract(file, selected(options.extract), options);
  for (const { header, headerBytes } of frames) {
    if (!options.terse) print(headerBytes);
    else if (header.command !== "updateFirmware") print(sectionName(header));
  }
}

async function list(frames: readonly Frame[]): Promise<void> {
  const budget = new Budget();
  for (const { headerBytes, payload } of frames) {
    print(headerBytes);
    for await (const { path, size } of readArchive(chunksOf(payload), budget)) {
      print(`file ${path === "" ? "." : `./${path}`}, size ${size}`);
    }
  }
}

async function extract(
  file: string,
  frames: readonly Frame[],
  { staging, outputPath }: Options,
): Promise<void> {
  const destinations = frames.map((frame) => {
    const { header } = frame;
    const name = staging && header.command === "updateApp" ? join("apps", header.md5) : sectionName(header);
    return { frame, folder: join(outputPath ?? (staging ? "staging" : "."), name) };
  });
  // Apps with the same md5 share a staging folder.
  await unpackFrames(file, [...new Map(destinations.map((entry) => [entry.folder, entry])).values()]);
  for (const { headerBytes } of frames) print(headerBytes);
}

function print(line: string | Buffer): void {
  process.stdout.write(`${line}\n`);
}
