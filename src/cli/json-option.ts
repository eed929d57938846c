import { type Command, Option } from "commander";

/** Lets `--json` stand before a subcommand of `group`, as well as after it. */
export function takeJsonAnywhere(group: Command): void {
  group.addOption(new Option("--json").hideHelp()).hook("preAction", (_group, subcommand) => {
    if (!group.opts().json) return;
    if (!subcommand.options.some(({ long }) => long === "--json")) {
      subcommand.error(`error: '${subcommand.name()}' has no option '--json'`);
    }
    subcommand.setOptionValue("json", true);
  });
}
