import { randomUUID } from "node:crypto";
import { mkdirSync, renameSync, rmSync } from "node:fs";
import { join, relative } from "node:path";
import { isPlainPath } from "../../bundle/format/entry.ts";
import { fail } from "../../text/diagnostic.ts";
import { isPresent, textIn, writeDurably } from "../basics/disk.ts";
import type { Layout } from "./layout.ts";

type Move = readonly [from: string, to: string];

/**
 * Many renames that happen all or not at all. Writing down their list is the commit point: whoever opens the
 * device next finishes it. Renames need no free space, so a full disk can only strike before that point.
 */
export class Journal {
  private readonly moves: Move[] = [];

  constructor(private readonly layout: Layout) {}

  /** Nothing may be at `to` by then, and nothing may be moved on from there: replaying relies on both. */
  move(from: string, to: string): void {
    this.moves.push([relative(this.layout.root, from), relative(this.layout.root, to)]);
  }

  remove(path: string): void {
    if (isPresent(path)) this.move(path, join(this.layout.staging, `removed-${randomUUID()}`));
  }

  replace(path: string, staged: string): void {
    this.remove(path);
    this.move(staged, path);
  }

  commit(): void {
    const draft = join(this.layout.staging, "journal.json");
    mkdirSync(this.layout.staging, { recursive: true });
    writeDurably(draft, JSON.stringify(this.moves));
    renameSync(draft, this.layout.journal);
    replayJournal(this.layout);
  }
}

/** Makes the moves that have not been made yet. */
export function replayJournal({ root, journal }: Layout): void {
  const text = textIn(journal);
  if (text === undefined) return;
  for (const [from, to] of parseMoves(text) ?? fail("device-format", `'${journal}' is damaged`)) {
    if (isPresent(join(root, from)) && !isPresent(join(root, to)))
      renameSync(join(root, from), join(root, to));
  }
  rmSync(journal);
}

function parseMoves(text: string): Move[] | undefined {
  try {
    const moves: Move[] = JSON.parse(text);
    return moves.every((move) => move.length === 2 && move.every(isPlainPath)) ? moves : undefined;
  } catch {
    return undefined;
  }
}
