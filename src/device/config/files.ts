import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { parseConfig } from "../../config/parse.ts";
import { printConfig } from "../../config/print.ts";
import type { ConfigNode } from "../../config/tree.ts";
import { isPresent, writeDurably } from "../basics/disk.ts";
import { EMPTY } from "./nodes.ts";

// Each commit writes the next file of this cycle and then deletes the last. Where two exist, a commit was cut
// short, and the older is the one known to be whole.
const NEXT_REVISION = { paper: "rock", rock: "scissors", scissors: "paper" } as const;
type Revision = keyof typeof NEXT_REVISION;
const REVISIONS = Object.keys(NEXT_REVISION) as Revision[];

/** The tree that a file of the config folder belongs to. */
export function treeOfFile(name: string): string | undefined {
  return /^(.+)\.(?:paper|rock|scissors)$/s.exec(name)?.[1];
}

/** As on a module, a file that cannot be parsed gives an empty tree. Here it is also kept, to be mended. */
export function loadTree(folder: string, tree: string, warn: (message: string) => void): ConfigNode {
  const revision = currentRevision(folder, tree);
  if (!revision) return EMPTY;
  const file = fileOf(folder, tree, revision);
  const parsed = parseConfig(file, readFileSync(file, "utf8"));
  if (parsed.tree) return parsed.tree;
  const why = parsed.diagnostics.at(-1)?.message;
  warn(`config tree '${tree}' is damaged (${why}) and starts empty; its text is kept as ${file}.damaged`);
  renameSync(file, `${file}.damaged`);
  return loadTree(folder, tree, warn);
}

export function saveTree(folder: string, tree: string, root: ConfigNode): void {
  const revision = currentRevision(folder, tree);
  const file = fileOf(folder, tree, revision ? NEXT_REVISION[revision] : "paper");
  try {
    writeDurably(file, printConfig(root));
  } catch (cause) {
    rmSync(file, { force: true });
    throw cause;
  }
  if (revision) rmSync(fileOf(folder, tree, revision));
}

function currentRevision(folder: string, tree: string): Revision | undefined {
  const present = REVISIONS.filter((revision) => isPresent(fileOf(folder, tree, revision)));
  return present.find((revision) => present.includes(NEXT_REVISION[revision])) ?? present[0];
}

function fileOf(folder: string, tree: string, revision: Revision): string {
  return join(folder, `${tree}.${revision}`);
}
