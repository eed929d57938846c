import { fork } from "node:child_process";
import { once } from "node:events";
import { type Command, Option } from "commander";
import { printHeader } from "../../bundle/format/header.ts";
import { problemsOf } from "../../device/basics/problems.ts";
import type { CommandEvent } from "../../device/control/commands.ts";
import { command, type DevicePlace, stopDevice } from "../../device/control/reach.ts";
import { spawnLaunch } from "../../device/supervisor/launch.ts";
import { packagePath } from "../../host/locations.ts";
import { type Diagnostic, Failure, fail } from "../../text/diagnostic.ts";
import { printJson } from "../report.ts";
import { type JsonFlag, note, placeOf, printLines, stopSignal, subcommand } from "./mk-device-shared.ts";
import { describeApps, install, reportSystem } from "./mk-device-update.ts";
import { logPrinter } from "./mk-log-options.ts";

export function addRunningCommands(device: Command): void {
  subcommand(device, "start", "Start the device, and show its log until Ctrl-C.", "start --background")
    .option("-b, --background", "return once the apps have been started")
    .addOption(new Option("--launched").hideHelp())
    .action(async (flags: { background?: boolean; launched?: boolean }, self: Command) => {
      const place = placeOf(self, { creates: true, signal: stopSignal() });
      if (flags.background) await launchInBackground(place);
      else await runHere(place, flags.launched ?? false);
    });

  subcommand(device, "stop", "Stop the device and its apps.", "stop").action(
    async (_flags, self: Command) => {
      if (!(await stopDevice(placeOf(self)))) note("the device was not running");
    },
  );

  subcommand(device, "reboot", "Stop all apps and start the system again.", "reboot")
    .option("--json", "print JSON")
    .action(async (flags: JsonFlag, self: Command) =>
      reportSystem(await command(placeOf(self), "reboot"), flags),
    );

  subcommand(device, "logs [app]", "Show the log, or one app's part of it.", "logs --follow")
    .option("-f, --follow", "go on until Ctrl-C, or until the device stops")
    .option("--json", "print a line of JSON for each line")
    .action(async (app: string | undefined, flags: JsonFlag & { follow?: boolean }, self: Command) => {
      const print = logPrinter(process.stdout);
      const emit = (event: CommandEvent): void => {
        if (event.kind !== "log" || (app !== undefined && event.line.source !== app)) return;
        if (flags.json) process.stdout.write(`${JSON.stringify(event.line)}\n`);
        else print(event.line);
      };
      await command({ ...placeOf(self, { signal: stopSignal() }), emit }, "logs", flags.follow ?? false);
    });

  subcommand(
    device,
    "exec <command> [args...]",
    "Run one of the system's commands.",
    "exec greet -- --loud",
  ).action(async (name: string, args: string[], _flags, self: Command) => {
    const launch = await command(placeOf(self), "planCommand", name, args);
    const [code] = await once(spawnLaunch(launch, { stdio: "inherit" }), "exit");
    process.exitCode = code ?? 1;
  });

  const app = subcommand(device, "app", "Start, stop, remove and list apps.", "app list");
  for (const [action, verb] of [
    ["start", "Start"],
    ["stop", "Stop"],
    ["restart", "Stop and start"],
  ] as const) {
    subcommand(app, `${action} <app>`, `${verb} an app.`, `app ${action} hello`).action(
      (name: string, _flags, self: Command) => command(placeOf(self), "controlApp", action, name),
    );
  }
  subcommand(app, "remove <app>", "Remove an app, as a removal pack does.", "app remove hello")
    .option("--json", "print JSON")
    .action(async (name: string, flags: JsonFlag, self: Command) => {
      // The removal of an absent app would succeed, and so hide a slip in its name.
      await command(placeOf(self), "requireApp", name);
      await install(self, flags, [printHeader({ command: "removeApp", name })]);
    });
  subcommand(app, "list", "List the apps, and what each waits for.", "app list")
    .alias("status")
    .option("--json", "print JSON")
    .action(async ({ json }: JsonFlag, self: Command) => {
      const { apps } = await command(placeOf(self), "status");
      if (json) printJson(apps);
      else printLines(describeApps(apps));
    });
}

/** If `isLaunched`, another `mk` waits to hear what went wrong in starting: nothing, if all is well. */
async function runHere(place: DevicePlace, isLaunched: boolean): Promise<void> {
  const { withPower } = await import("../../device/power.ts");
  const tellLauncher = (problems: readonly Diagnostic[]): void => {
    if (isLaunched && process.connected) process.send?.(problems, () => {});
  };
  try {
    await withPower(place, async ({ device, boot, untilStopping }) => {
      device.log.listeners.add(logPrinter(process.stdout));
      await boot();
      tellLauncher([]);
      await untilStopping();
    });
  } catch (cause) {
    tellLauncher(problemsOf(cause));
    throw cause;
  }
}

async function launchInBackground(place: DevicePlace): Promise<void> {
  const args = ["device", "--root", place.root, "start", "--launched"];
  const child = fork(packagePath("bin/mk"), args, {
    detached: true,
    stdio: ["ignore", "ignore", "ignore", "ipc"],
  });
  place.signal.addEventListener("abort", () => child.kill());
  const [problems] = await Promise.race([once(child, "message"), once(child, "disconnect")]);
  if (child.connected) child.disconnect();
  child.unref();
  if (!problems)
    fail("device-stopped", "the device ended as it started", "start it in the foreground to see why");
  if (problems.length > 0) throw new Failure(problems);
  const { apps } = await command(place, "status");
  printLines([`The device is running (pid ${child.pid}).`, ...describeApps(apps)]);
}
