import { type Command, Option } from "commander";
import type { Powered } from "../../device/power.ts";
import type { TimedBuild } from "../../device/run/develop.ts";
import { collect } from "../collect.ts";

export interface StandInFlags {
  readonly standIns: boolean;
  readonly standIn?: readonly string[];
}

export function addStandInOptions(command: Command): void {
  const description = "a script for the stand-in that NAME or the file's name gives (repeatable)";
  command
    .addOption(new Option("--stand-in <[NAME=]FILE>", description).argParser(collect).conflicts("standIns"))
    .option("--no-stand-ins", "let a client wait if its server is absent");
}

export async function provideStandIns(
  powered: Powered,
  path: string,
  { apps }: TimedBuild,
  flags: StandInFlags,
): Promise<void> {
  if (!flags.standIns) return;
  const { ScriptChoices } = await import("../../device/stand-ins/scripts/choice.ts");
  const { StandIns } = await import("../../device/stand-ins/stand-ins.ts");
  const cwd = process.cwd();
  powered.device.standIns = new StandIns(powered, new ScriptChoices(path, flags.standIn ?? [], cwd), cwd);
  if (apps) await powered.device.standIns.follow(apps);
}
