import type { Diagnostic, Span } from "../../text/diagnostic.ts";
import { groupedBy } from "../../text/order.ts";
import { withShortPaths } from "../../text/paths.ts";
import type { Problem } from "./types.ts";

interface Mark {
  readonly place: Span;
  readonly problem: Problem;
  readonly isNote: boolean;
}

/** Finds problems by their place. Each diagnostic is one object, wherever it is found. */
export class Problems {
  readonly all: readonly Problem[];
  readonly #byFile: ReadonlyMap<string, readonly Mark[]>;

  constructor(diagnostics: readonly Diagnostic[], cwd: string) {
    const marks: Mark[] = [];
    this.all = diagnostics.map(({ code, severity, message, span, notes = [] }) => {
      const problem = { code, severity, message: withShortPaths(message, cwd) };
      if (span) marks.push({ place: span, problem, isNote: false });
      for (const note of notes) if (note.span) marks.push({ place: note.span, problem, isNote: true });
      return problem;
    });
    this.#byFile = groupedBy(marks, ({ place }) => place.file);
  }

  inFile(file: string): Problem[] {
    return this.within({ file, start: 0, end: Number.POSITIVE_INFINITY });
  }

  within(span: Span): Problem[] {
    return this.marksIn(span).flatMap(({ problem, isNote }) => (isNote ? [] : problem));
  }

  /** Also those with a note there, as each step of a cycle has. */
  touching(span: Span): Problem[] {
    return [...new Set(this.marksIn(span).map(({ problem }) => problem))];
  }

  private marksIn({ file, start, end }: Span): Mark[] {
    return this.#byFile.get(file)?.filter(({ place }) => start <= place.start && place.start < end) ?? [];
  }
}
