import { resolve } from "node:path";
import { Source } from "../text/source.ts";
import { projectIncludeDirs } from "./c/flags.ts";
import type { PlanContext } from "./context.ts";
import { type Flag, isForcedHeader } from "./user-flags.ts";

const PACK_PRAGMA = /^[ \t]*#[ \t]*pragma[ \t]+pack[ \t]*\(([^)]*)\)/gm;

/** Those of the flags that force in a header whose own text leaves a `#pragma pack` in force. */
export function packingHeaders(
  context: PlanContext,
  flags: readonly Flag[],
  headerDirs: readonly string[],
): Flag[] {
  const { files, settings } = context;
  const named = flags.flatMap((flag) => /^-(?:I|iquote|isystem)(.+)$/s.exec(flag.join(""))?.[1] ?? []);
  return flags.filter(isForcedHeader).filter((flag) => {
    const name = (flag.at(-1) ?? "").replace(/^(?:-Wp,.*,|--?include=?)/, "");
    const path = [".", ...named, ...projectIncludeDirs(context), ...headerDirs]
      .map((folder) => resolve(settings.cwd, folder, name))
      .find((candidate) => files.kind(candidate) === "file");
    const header = path === undefined ? undefined : files.read(path);
    return header instanceof Source && leavesPacking(header.text);
  });
}

function leavesPacking(text: string): boolean {
  const saved: boolean[] = [];
  let isPacking = false;
  for (const [, values = ""] of text.replace(/\/\*[\s\S]*?\*\//g, "").matchAll(PACK_PRAGMA)) {
    if (values.includes("push")) saved.push(isPacking);
    if (values.includes("pop")) isPacking = saved.pop() ?? false;
    else if (values.trim() !== "push") isPacking = /[1-9]/.test(values);
  }
  return isPacking;
}
