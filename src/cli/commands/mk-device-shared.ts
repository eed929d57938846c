import { createReadStream, existsSync, openSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { DevicePlace } from "../../device/control/reach.ts";
import { fail } from "../../text/diagnostic.ts";
import { commandHint } from "../../text/shell.ts";
import { completeHints } from "../hints.ts";

const UNITS: Readonly<Record<string, number>> = { s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 };
const LONGEST_DAYS = 366;
/** Of input that is stored before it is read: a pipe without an end would fill the disk. */
export const MOST_PIPED_MIB = 512;

export interface JsonFlag {
  readonly json?: boolean;
}

/** A subcommand whose help ends with an example of its use. */
export function subcommand(parent: Command, usage: string, description: string, example: string): Command {
  return parent
    .command(usage)
    .description(description)
    .addHelpText("after", `\nExample:\n  mk device --root dev ${example}`);
}

/** Ctrl-C is the usual way to end these commands, so the first one lets them finish and report as usual. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(name, () => controller.abort());
  // As in `mk device logs --follow | grep -m 1 ready`.
  process.stdout.on("error", () => controller.abort());
  return controller.signal;
}

export function note(message: string): void {
  process.stderr.write(`note: ${completeHints(message)}\n`);
}

export function printLines(lines: readonly string[]): void {
  process.stdout.write(lines.map((line) => `${line}\n`).join(""));
}

/** Without a `signal`, Ctrl-C simply kills the command, which a device is made to bear. */
export function placeOf(
  command: Command,
  choices: Partial<Pick<DevicePlace, "creates" | "signal">> = {},
): DevicePlace {
  const root: string =
    command.optsWithGlobals().root ||
    fail(
      "no-root",
      "name the device's folder with --root, or in MK_DEVICE_ROOT",
      `as in ${commandHint("mk", "device", "--root", "dev", ...process.argv.slice(3))}`,
    );
  const { creates = false, signal = new AbortController().signal } = choices;
  return { root: resolve(root), variables: { ...process.env }, creates, signal, onNote: note };
}

/** Lets `use` read a file, or standard input for `-`. */
export async function withInput<T>(
  file: string,
  use: (input: AsyncIterable<Buffer>, size?: number) => Promise<T>,
): Promise<T> {
  if (file !== "-" && !existsSync(file)) fail("file-not-found", `'${file}' does not exist`);
  const stats = file === "-" ? undefined : statSync(file);
  if (stats?.isDirectory()) fail("not-a-file", `'${file}' is a folder`);
  const stream = stats ? createReadStream(file, { fd: openSync(file, "r") }) : process.stdin;
  try {
    return await use(stream, stats?.size);
  } finally {
    stream.destroy();
  }
}

/** Passes on `input`, which may be endless, as far as a limit. */
export async function* atMost(
  mebibytes: number,
  input: AsyncIterable<Buffer>,
  file: string,
): AsyncGenerator<Buffer> {
  let bytes = 0;
  for await (const chunk of input) {
    bytes += chunk.length;
    if (bytes > mebibytes * 1024 * 1024) {
      const name = file === "-" ? "standard input" : `'${file}'`;
      fail(
        "limit-exceeded",
        `${name} is over the limit of ${mebibytes} MiB`,
        "check that it is the file you meant",
      );
    }
    yield chunk;
  }
}

/** Such as `90s` or `1.5h`, in milliseconds. */
export function parseDuration(text: string): number {
  const [, count, unit = ""] = /^(\d+(?:\.\d+)?)([smhd])$/.exec(text) ?? [];
  const milliseconds = Number(count) * (UNITS[unit] ?? Number.NaN);
  if (milliseconds <= LONGEST_DAYS * 86_400_000) return milliseconds;
  throw new InvalidArgumentError(
    `It takes a time such as 30s, 10m, 2h or 1d, of at most ${LONGEST_DAYS} days.`,
  );
}
