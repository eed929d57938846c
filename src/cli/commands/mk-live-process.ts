// The commands of `mk live` that speak to one process of this machine.
import { buffer } from "node:stream/consumers";
import { Argument, type Command, InvalidArgumentError } from "commander";
import { decodeLivePatch } from "../../live/patch/file.ts";
import { applyTogether, type LiveProcess, revertTogether, statusOf } from "../../live/together.ts";
import { atMost, type JsonFlag } from "./mk-device-shared.ts";
import { addSignatureOptions, type SignatureFlags, withSignedInput } from "./mk-device-signed.ts";
import {
  addMannerOptions,
  type MannerFlags,
  MOST_PATCH_MIB,
  mannerOf,
  showProcesses,
} from "./mk-live-shared.ts";

const LIFETIME =
  "A live patch lasts until its process ends. To keep the change, start the new build next time.";

export function addProcessCommands(live: Command): void {
  const subcommand = (usage: string, description: string, example: string): Command => {
    return live
      .command(usage)
      .addArgument(new Argument("<pid>").argParser(parseProcess))
      .description(description)
      .addHelpText("after", `\nExample:\n  mk live ${example}`);
  };

  const apply = subcommand("apply <file>", "Apply a live patch to a process.", "apply v1-v2.live 812");
  addMannerOptions(addSignatureOptions(apply)).action(
    (file: string, target: LiveProcess, flags: MannerFlags & SignatureFlags) => {
      return showProcesses(flags, async () => {
        const bytes = await withSignedInput(file, flags, (input) =>
          buffer(atMost(MOST_PATCH_MIB, input, file)),
        );
        const patch = decodeLivePatch(bytes, file === "-" ? "standard input" : file);
        return { processes: await applyTogether([target], patch.bytes, mannerOf(flags)) };
      });
    },
  );

  subcommand("status", "List the live patches of a process.", "status 812")
    .option("--json", "print JSON")
    .action((target: LiveProcess, flags: JsonFlag) => {
      return showProcesses(
        flags,
        async () => ({ processes: [await statusOf(target)] }),
        ({ processes }) => (processes.some(({ patches }) => patches.length > 0) ? [LIFETIME] : []),
      );
    });

  addMannerOptions(subcommand("revert", "Undo the newest live patch of a process.", "revert 812")).action(
    (target: LiveProcess, flags: MannerFlags) => {
      return showProcesses(flags, async () => {
        return { processes: await revertTogether([await statusOf(target)], mannerOf(flags)) };
      });
    },
  );
}

function parseProcess(text: string): LiveProcess {
  if (/^[1-9]\d{0,8}$/.test(text)) return { name: "process", pid: Number(text) };
  throw new InvalidArgumentError("It takes the id of a process.");
}
