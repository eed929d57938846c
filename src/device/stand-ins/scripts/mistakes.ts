import { fileURLToPath } from "node:url";
import { packagePath } from "../../../host/locations.ts";
import type { Mistake } from "../types.ts";

/** A line of a stack, or the heading that Node gives to an error of syntax. */
const FRAME = /^(?:\s+at (?:.*? \(|async )?)?(file:\/\/.+?|\/.+?):(\d+)(?::\d+)?\)?$/gm;

export interface Place {
  readonly file: string;
  readonly line: number;
}

/** Where in the user's files a mistake was made; failing that, where the script defines or names what is at fault. */
export function placeOf({ stack = "", message }: Mistake, path: string, text: string, name?: string): Place {
  for (const [, where = "", line] of stack.matchAll(FRAME)) {
    const file = where.startsWith("file:") ? fileURLToPath(where) : where;
    if (!file.startsWith(packagePath("dist/"))) return { file, line: Number(line) };
  }
  const missing = /^Cannot find (?:module|package) '(?:.*\/)?(.+?)'/.exec(message)?.[1];
  const lines = text.split("\n");
  const index = lines.findIndex((line) => {
    if (/^\s*(?:\/\/|\/?\*)/.test(line)) return false;
    if (name !== undefined) return line.split(/[^\w.]+/).includes(name);
    return missing ? line.includes(missing) : /export default|module\.exports/.test(line);
  });
  return { file: path, line: Math.max(index, 0) + 1 };
}
