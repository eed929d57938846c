/** Both count from 1, as compilers and editors show them. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** One version of a file's text. It never changes, so it can be the key of a cache. */
export class Source {
  readonly path: string;
  /** A lone CR reads as LF. CRLF stays, so that offsets agree with an editor's. */
  readonly text: string;
  /** The file is not in Unicode, and was read as Latin-1. */
  readonly isEncodingGuessed: boolean;
  #lineStarts?: number[];

  constructor(path: string, text: string, isEncodingGuessed = false) {
    this.path = path;
    this.isEncodingGuessed = isEncodingGuessed;
    this.text = text.replace(/\r(?!\n)/g, "\n");
  }

  position(offset: number): Position {
    const starts = this.lineStarts();
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = Math.ceil((low + high) / 2);
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
  }

  offset({ line, column }: Position): number {
    const start = this.lineStarts()[line - 1] ?? this.text.length;
    return Math.min(start + column - 1, this.text.length);
  }

  /** Without its line end. */
  line(line: number): string {
    const starts = this.lineStarts();
    return this.text.slice(starts[line - 1] ?? this.text.length, starts[line]).replace(/\r?\n$/, "");
  }

  private lineStarts(): number[] {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\n/g), (match) => match.index + 1)];
    return this.#lineStarts;
  }
}
