import { basename, dirname, join } from "node:path";
import type { FileKind, Files } from "../../text/files.ts";
import { Source } from "../../text/source.ts";

/** One version of a file's text that need not be the disk's. */
export class TextBuffer {
  readonly text: string;
  readonly #sources: Map<string, Source> = new Map();

  constructor(text: string) {
    this.text = text;
  }

  /** Symlinks give a file several names, and spans must carry the one that it was asked for by. */
  sourceAt(path: string): Source {
    const source = this.#sources.get(path) ?? new Source(path, this.text);
    this.#sources.set(path, source);
    return source;
  }
}

/** Like `Files.realPath`, but also right for a file that has yet to be saved into a symlinked folder. */
export function realPathOf(path: string, files: Files): string {
  const isThere = files.kind(path) !== "missing" || path === dirname(path);
  return isThere ? files.realPath(path) : join(realPathOf(dirname(path), files), basename(path));
}

/** `files` as they would be if each buffer were saved. The keys of `buffers` are real paths. */
export function overlay(files: Files, buffers: ReadonlyMap<string, TextBuffer>): Files {
  const unsaved = [...buffers.keys()].filter((path) => files.kind(path) === "missing");
  const realPath = (path: string): string => realPathOf(path, files);
  const unsavedIn = (folder: string): string[] => {
    const prefix = unsaved.length > 0 ? join(realPath(folder), "/") : "";
    return unsaved
      .filter((path) => path.startsWith(prefix))
      .map((path) => path.slice(prefix.length).replace(/\/.*/s, ""));
  };
  return {
    realPath,
    read: (path) => buffers.get(realPath(path))?.sourceAt(path) ?? files.read(path),
    list: (path) => [...new Set([...files.list(path), ...unsavedIn(path)])].sort(),
    kind: (path): FileKind => {
      const kind = files.kind(path);
      if (kind !== "missing" || unsaved.length === 0) return kind;
      if (buffers.has(realPath(path))) return "file";
      return unsavedIn(path).length > 0 ? "directory" : "missing";
    },
  };
}
