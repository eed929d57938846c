import { Argument, type Command } from "commander";
import type { Job, Outcome } from "../../device/avc/records.ts";
import { deviceHint } from "../../device/basics/hints.ts";
import type { AvcReport } from "../../device/control/commands.ts";
import { command } from "../../device/control/reach.ts";
import type { Chunks } from "../../host/content.ts";
import { printJson } from "../report.ts";
import {
  atMost,
  MOST_PIPED_MIB,
  note,
  parseDuration,
  placeOf,
  printLines,
  subcommand,
  withInput,
} from "./mk-device-shared.ts";

type Action = (self: Command) => Promise<AvcReport>;

export function addAvcCommands(device: Command): void {
  const summary = "Play the AirVantage server. Nothing here speaks to the real service.";
  const avc = subcommand(device, "avc", summary, "avc push app.update");
  /** Each of these ends by showing how things stand. */
  const add = (usage: string, description: string, example: string, act: Action): Command => {
    const self = subcommand(avc, usage, description, `avc ${example}`).option("--json", "print JSON");
    return self.action(async () => {
      const report = await act(self);
      if (self.opts().json) printJson(report);
      else show(report, placeOf(self).root);
    });
  };

  add("push <file>", "Queue a pack or a patch; - reads standard input.", "push app.update", (self) => {
    const [file] = self.processedArgs;
    return withInput(file, (input, size) =>
      enqueue(self, null, size ? input : atMost(MOST_PIPED_MIB, input, file)),
    );
  });
  add("uninstall <app>", "Queue the removal of an app.", "uninstall hello", (self) => {
    return enqueue(self, { kind: "uninstall", app: self.processedArgs[0] });
  });
  add("reboot", "Queue a reboot.", "reboot", (self) => enqueue(self, { kind: "reboot" }));
  add("clear", "Empty the queue.", "clear", (self) => command(placeOf(self), "avcClear"));
  add("status", "Show the session and the queue.", "status", (self) => command(placeOf(self), "avcStatus"));
  add("connect", "Wake the device, so that it opens a session.", "connect", (self) => {
    return command(placeOf(self), "avcConnect");
  });
  add("advance", "Move forward the clock of the connector and of probation.", "advance 30m", (self) => {
    return command(placeOf(self), "advance", self.processedArgs[0]);
  }).argument("<time>", "such as 30s, 10m, 2h or 1d", parseDuration);
  add("network", "Cut or mend the link to the server, to try the retry timers.", "network down", (self) => {
    return command(placeOf(self), "avcNetwork", self.processedArgs[0] === "up");
  }).addArgument(new Argument("<state>").choices(["up", "down"]));
  add("request", "Ask for a session or give it up, as an app would.", "request acquire", (self) => {
    return command(placeOf(self), "avcRequest", self.processedArgs[0]);
  }).addArgument(new Argument("<request>").choices(["acquire", "release"]));
}

function enqueue(self: Command, job: Job | null, input: Chunks = []): Promise<AvcReport> {
  return command({ ...placeOf(self, { creates: true }), input }, "avcQueue", job);
}

function show({ session, network, blocks, pollingMinutes, queue, outcomes }: AvcReport, root: string): void {
  const polling = pollingMinutes > 0 ? `every ${pollingMinutes} min` : "off";
  printLines([
    `Session ${session}, network ${network}, polling ${polling}${blocks > 0 ? ", installs blocked" : ""}.`,
    ...outcomes.map(describeOutcome),
    ...queue.map((job) => `[${job.step ? `${job.step} ${job.phase}` : "queued"}] ${describe(job)}`),
  ]);
  if (session === "closed" && queue.length > 0 && !queue[0]?.step) {
    note(
      `jobs wait for a session, which an app, the polling timer or ${deviceHint(root, "avc", "connect")} opens`,
    );
  }
}

function describeOutcome({ job, error }: Outcome): string {
  return error ? `[failed] ${describe(job)}: ${error}` : `[done] ${describe(job)}`;
}

function describe({ kind, app }: Job): string {
  if (kind === "reboot") return "reboot";
  return kind === "system" ? "install a system" : `${kind === "app" ? "install" : "uninstall"} app '${app}'`;
}
