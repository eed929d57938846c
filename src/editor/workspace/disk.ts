import { stampOf, statOf } from "../../host/stamp.ts";
import { diskFiles, type Files } from "../../text/files.ts";

type Answer<Question extends keyof Files> = ReturnType<Files[Question]>;

interface Entry {
  stamp: string;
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
    for (const [path, entry] of this.#entries) {
      if (!matters(path)) this.#entries.delete(path);
      else if (hasChanged(path, entry)) {
        this.#entries.delete(path);
        changed.push(path);
      }
    }
    return changed;
  }

  private entryOf(path: string): Entry {
    const known = this.#entries.get(path);
    if (known) return known;
    const entry = { stamp: stampOf(statOf(path)), answers: {} };
    this.#entries.set(path, entry);
    return entry;
  }
}

/** Editors stir a folder with each save, and with their swap files. That alone is no change. */
function hasChanged(path: string, entry: Entry): boolean {
  const before = entry.stamp;
  entry.stamp = stampOf(statOf(path));
  if (entry.stamp === before) return false;
  const names = entry.answers.list as Answer<"list"> | undefined;
  // A stamp starts with the inode.
  const isSameFile = entry.stamp.split(" ")[0] === before.split(" ")[0];
  if (!names || !isSameFile || diskFiles().kind(path) !== "directory") return true;
  const visible = (all: readonly string[]): string => all.filter((name) => !/^[.#]|~$/.test(name)).join("/");
  return visible(names) !== visible(diskFiles().list(path));
}
