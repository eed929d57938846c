import { statSync } from "node:fs";
import { diskFiles, type Files } from "../../text/files.ts";

type Answer<Question extends keyof Files> = ReturnType<Files[Question]>;

interface Entry {
  readonly stamp: string;
  readonly answers: Partial<Record<keyof Files, unknown>>;
}

/**
 * What the disk has said, kept between runs, so that unchanged files keep their `Source` and with it their parse.
 * It looks for changes itself: many editors watch no files, and none watches the SDK.
 */
export class Disk {
  readonly #entries: Map<string, Entry> = new Map();

  /** A view that adds each path it is asked about to `asked`. */
  view(asked: Set<string> = new Set()): Files {
    const remembering = <Q extends keyof Files>(question: Q): ((path: string) => Answer<Q>) => {
      return (path) => {
        asked.add(path);
        const { answers } = this.entryOf(path);
        answers[question] ??= diskFiles()[question](path);
        return answers[question] as Answer<Q>;
      };
    };
    return {
      kind: remembering("kind"),
      read: remembering("read"),
      list: remembering("list"),
      realPath: remembering("realPath"),
    };
  }

  /** Forgets what has changed, and returns those paths; and forgets what no longer matters. */
  refresh(matters: (path: string) => boolean): string[] {
    const changed: string[] = [];
    for (const [path, { stamp }] of this.#entries) {
      const isKept = matters(path);
      if (isKept && stampOf(path) === stamp) continue;
      this.#entries.delete(path);
      if (isKept) changed.push(path);
    }
    return changed;
  }

  private entryOf(path: string): Entry {
    const known = this.#entries.get(path);
    if (known) return known;
    const entry = { stamp: stampOf(path), answers: {} };
    this.#entries.set(path, entry);
    return entry;
  }
}

function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : "";
  } catch {
    return "";
  }
}
