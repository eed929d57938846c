// The options of `mk run` that change how apps run and how they are observed.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import type { Powered } from "../../device/power.ts";

export interface WorkbenchFlags {
  readonly map?: ReadonlyMap<string, string>;
}

export function addWorkbenchOptions(command: Command): void {
  command.option(
    "--map <path=file>",
    "put a file or folder of yours in the place of a module's path (repeatable)",
    addMapping,
  );
}

export function equip({ supervisor }: Powered, flags: WorkbenchFlags): void {
  supervisor.workbench = { mapped: flags.map ?? new Map() };
}

function addMapping(text: string, earlier?: ReadonlyMap<string, string>): Map<string, string> {
  const [, path, file] = /^(\/[^=]*)=(.+)$/s.exec(text) ?? [];
  if (!path || !file || resolve(path) === "/") {
    throw new InvalidArgumentError("It takes a module's path and a file of yours, as in /dev/ttyUSB0=port.");
  }
  if (!existsSync(file)) throw new InvalidArgumentError(`'${file}' does not exist.`);
  return new Map(earlier).set(resolve(path), resolve(file));
}
