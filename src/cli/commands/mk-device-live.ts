import type { Command } from "commander";
import { deviceHint } from "../../device/basics/hints.ts";
import { command } from "../../device/control/reach.ts";
import type { LiveReport } from "../../device/live/requests.ts";
import { atMost, type JsonFlag, placeOf, subcommand } from "./mk-device-shared.ts";
import { addSignatureOptions, type SignatureFlags, withSignedInput } from "./mk-device-signed.ts";
import {
  addMannerOptions,
  type MannerFlags,
  MOST_PATCH_MIB,
  mannerOf,
  showProcesses,
} from "./mk-live-shared.ts";

export function addLiveCommands(device: Command): void {
  const live = subcommand(
    device,
    "live",
    "Patch running programs that were built with --live.",
    "live status",
  );
  const apply = subcommand(
    live,
    "apply <file>",
    "Apply a live patch to every process of the programs that it changes; - reads standard input.",
    "live apply v1-v2.live",
  );
  addMannerOptions(addSignatureOptions(apply)).action(
    (file: string, flags: MannerFlags & SignatureFlags, self: Command) => {
      const ask = (): Promise<LiveReport> => {
        return withSignedInput(file, flags, (bytes) => {
          const place = { ...placeOf(self), input: atMost(MOST_PATCH_MIB, bytes, file) };
          return command(place, "liveApply", file === "-" ? "standard input" : file, mannerOf(flags));
        });
      };
      return showProcesses(flags, ask, ({ notRunning = [] }) =>
        notRunning.map((it) => `${it} is not running`),
      );
    },
  );

  subcommand(live, "status [app]", "List the live patches of each process.", "live status")
    .option("--json", "print JSON")
    .action((app: string | undefined, flags: JsonFlag, self: Command) => {
      const ask = (): Promise<LiveReport> => command(placeOf(self), "liveStatus", app ?? null);
      return showProcesses(flags, ask, (report) => adviceOn(report, placeOf(self).root));
    });

  addMannerOptions(subcommand(live, "revert [app]", "Undo the newest live patch.", "live revert")).action(
    (app: string | undefined, flags: MannerFlags, self: Command) => {
      const ask = (): Promise<LiveReport> =>
        command(placeOf(self), "liveRevert", app ?? null, mannerOf(flags));
      return showProcesses(flags, ask, () => [
        "A revert changes only the process; the next start runs the installed code.",
      ]);
    },
  );
}

function adviceOn({ processes }: LiveReport, root: string): string[] {
  if (processes.length === 0) return ["No running program was built with --live."];
  if (processes.every(({ patches }) => patches.length === 0)) return [];
  return [
    "A live patch lasts until its process ends; the next start runs the installed code.",
    `If the new build is not installed yet, this installs it without a restart: ${deviceHint(root, "install", "--keep-running", "BUNDLE")}`,
  ];
}
