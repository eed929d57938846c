import { commandHint } from "../../text/shell.ts";

/** A command for the device in `root`, which is absolute so that the command works from any folder. */
export function deviceHint(root: string, ...words: readonly string[]): string {
  return commandHint("mk", "device", "--root", root, ...words);
}
