import { type Command, Option } from "commander";
import { takeJsonAnywhere } from "../json-option.ts";
import { addAvcCommands } from "./mk-device-avc.ts";
import { addConfigCommands } from "./mk-device-config.ts";
import { addLiveCommands } from "./mk-device-live.ts";
import { addRunningCommands } from "./mk-device-running.ts";
import { addStandInCommands } from "./mk-device-stand-in.ts";
import { addUpdateCommands } from "./mk-device-update.ts";

export function define(command: Command): void {
  // So that --root may stand anywhere; `exec` has `--` for the options of what it runs.
  command
    .enablePositionalOptions(false)
    .configureHelp({ showGlobalOptions: true })
    .addOption(
      new Option("--root <dir>", "the device's folder, which stands for /legato").env("MK_DEVICE_ROOT"),
    )
    .addHelpText("after", "\nExample:\n  mk device --root dev install system.localhost.update");
  takeJsonAnywhere(command);
  addUpdateCommands(command);
  addRunningCommands(command);
  addLiveCommands(command);
  addConfigCommands(command);
  addAvcCommands(command);
  addStandInCommands(command);
}
