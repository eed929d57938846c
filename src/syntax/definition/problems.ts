import { type Diagnostic, error } from "../../text/diagnostic.ts";

/** Past this many, the file is most likely not a definition at all. */
const MOST_ERRORS = 100;

/** The diagnostics of one definition, with one syntax error at most for each place. */
export class Problems {
  readonly all: Diagnostic[] = [];
  readonly #places: Set<string> = new Set();

  get isFull(): boolean {
    return this.#places.size >= MOST_ERRORS;
  }

  add(problem: Diagnostic): void {
    const place = `${problem.span?.start}:${problem.span?.file}`;
    if (this.isFull || this.#places.has(place)) return;
    this.all.push(problem);
    if (problem.severity === "error") this.#places.add(place);
    if (this.isFull)
      this.all.push(error("limit-exceeded", `stopped after ${MOST_ERRORS} errors`, problem.span));
  }
}
