import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Position, Range, TextEdit, WorkspaceEdit } from "vscode-languageserver";
import type { Fix, Span } from "../text/diagnostic.ts";
import type { Files } from "../text/files.ts";
import { isWithin } from "../text/paths.ts";
import { Source } from "../text/source.ts";

export type Edit = Pick<Fix, "span" | "replacement">;

/** Absent for what is no local file, such as an untitled buffer. */
export function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri);
  } catch {
    return undefined;
  }
}

/** A character past the end of its line means the end of that line. */
export function offsetOf(source: Source, { line, character }: Position): number {
  return source.offset({ line: line + 1, column: Math.min(character, source.line(line + 1).length) + 1 });
}

export function rangeIn(source: Source, { start, end }: Omit<Span, "file">): Range {
  const positionOf = (offset: number): Position => {
    const { line, column } = source.position(Math.min(offset, source.text.length));
    return { line: line - 1, character: column - 1 };
  };
  return { start: positionOf(start), end: positionOf(end) };
}

/** Turns spans into the protocol's terms. An editor knows a file only by the very URI that it opened it with. */
export class Locations {
  readonly #files: Files;
  /** By real path. */
  readonly #openUris: ReadonlyMap<string, string>;
  readonly #folders: readonly string[];

  /** `openUris` is by path. */
  constructor(files: Files, openUris: ReadonlyMap<string, string>, folders: readonly string[]) {
    this.#files = files;
    this.#openUris = new Map(Array.from(openUris, ([path, uri]) => [files.realPath(path), uri]));
    this.#folders = folders;
  }

  uri(path: string): string {
    const realPath = this.#files.realPath(path);
    return this.#openUris.get(realPath) ?? pathToFileURL(this.throughFolder(realPath) ?? path).href;
  }

  range(span: Span): Range {
    const source = this.#files.read(span.file);
    return rangeIn(source instanceof Source ? source : new Source(span.file, ""), span);
  }

  location(span: Span): Location {
    return { uri: this.uri(span.file), range: this.range(span) };
  }

  workspaceEdit(edits: readonly Edit[]): WorkspaceEdit {
    const changes: Record<string, TextEdit[]> = {};
    for (const { span, replacement } of edits) {
      const { uri, range } = this.location(span);
      changes[uri] ??= [];
      changes[uri].push({ range, newText: replacement });
    }
    return { changes };
  }

  /** The file as it is reached from a workspace folder, which may be a symlink. */
  private throughFolder(realPath: string): string | undefined {
    for (const folder of this.#folders) {
      const realFolder = this.#files.realPath(folder);
      if (isWithin(realFolder, realPath)) return join(folder, realPath.slice(realFolder.length));
    }
    return undefined;
  }
}
