import { basename } from "node:path";
import type { Variables } from "../host/variables.ts";

// VS Code replaces these in tasks, but hands settings over as they are written. Its extension uses this file too.

const PLACEHOLDER = /\$\{(\w+)(?::([^}]+))?\}/g;

/** Replaces `${workspaceFolder}` and its kin in each string of `value`. Any other `${...}` stays. */
export function withPlaceholders<T>(value: T, folders: readonly string[], variables: Variables): T {
  const meaningOf = (name: string, argument: string | undefined): string | undefined => {
    const folder = folders.find((each) => argument === undefined || basename(each) === argument);
    if (name === "workspaceFolder" || name === "workspaceRoot") return folder;
    if (name === "workspaceFolderBasename") return folder && basename(folder);
    if (name === "userHome") return variables.HOME;
    return name === "env" && argument ? (variables[argument] ?? "") : undefined;
  };
  const replaced = (_key: string, part: unknown): unknown => {
    if (typeof part !== "string") return part;
    return part.replace(
      PLACEHOLDER,
      (whole, name: string, argument?: string) => meaningOf(name, argument) ?? whole,
    );
  };
  return value === undefined ? value : JSON.parse(JSON.stringify(value, replaced));
}
