import { join } from "node:path";
import { isPresent, textIn } from "../basics/disk.ts";
import { type Layout, SHIPPED, SHIPPED_MD5 } from "./layout.ts";
import type { Store } from "./store.ts";
import { folderMd5 } from "./system.ts";

export interface Verdict {
  readonly kind: "system" | "app";
  readonly name: string;
  readonly md5: string;
  /** Absent if the files are as they should be. */
  readonly problem?: string;
}

/** Rehashes the current system and its apps. Writeable files and config trees are meant to change. */
export function verifyStore({ layout, current }: Store): Verdict[] {
  const problem = problemIn(join(current.folder, SHIPPED), "system", join(current.folder, SHIPPED_MD5));
  const verdicts: Verdict[] = [{ kind: "system", name: current.name, md5: current.md5, problem }];
  for (const [name, md5] of current.apps) {
    verdicts.push({ kind: "app", name, md5, problem: appProblem(layout, md5) });
  }
  return verdicts;
}

export function appProblem(layout: Layout, md5: string): string | undefined {
  return problemIn(layout.app(md5), "app", join(layout.hashes, md5));
}

function problemIn(folder: string, kind: Verdict["kind"], md5File: string): string | undefined {
  if (!isPresent(folder)) return "its files are missing";
  try {
    const actual = folderMd5(folder, kind);
    const expected = textIn(md5File);
    return actual === expected ? undefined : `its files hash to ${actual}, not ${expected ?? "a known md5"}`;
  } catch (cause) {
    return `its files cannot be read: ${(cause as Error).message}`;
  }
}
