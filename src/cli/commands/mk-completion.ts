import { Argument, type Command } from "commander";
import { packagePath } from "../../host/locations.ts";
import { ownPackage } from "../../host/own-package.ts";
import { SCRIPTS } from "../completion/scripts.ts";

export function define(command: Command): void {
  command
    .addArgument(new Argument("<shell>").choices(Object.keys(SCRIPTS)))
    .addHelpText("after", '\nExample, for ~/.bashrc:\n  eval "$(mktools completion bash)"')
    .action((shell: keyof typeof SCRIPTS) => {
      const { bin = {} } = ownPackage();
      process.stdout.write(SCRIPTS[shell]([packagePath("bin", "mktools"), "--complete"], Object.keys(bin)));
    });
}
