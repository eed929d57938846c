import { fail } from "../../text/diagnostic.ts";
import { backslashEscapes, type Release } from "../../toolchain/release.ts";

const BARE_WORD = /^(?!.*\/\/)[\w./+-]+$/;

/** Writes the words of a definition file so that they are read back as given. */
export class Speller {
  readonly #hasEscapes: boolean;

  constructor(release: Release) {
    this.#hasEscapes = backslashEscapes(release);
  }

  /** For a place where variables are not substituted. */
  literal(text: string): string {
    return BARE_WORD.test(text) ? text : this.#quoted(text);
  }

  /** For a place where they are. */
  word(text: string): string {
    return BARE_WORD.test(text) ? text : this.string(text);
  }

  /** For a place that takes only quoted text. */
  string(text: string): string {
    return this.#quoted(text.replaceAll("$", "$$$$"));
  }

  /** A file below the folder of the definition file. */
  beside(path: string): string {
    const text = `$CURDIR/${path.replaceAll("$", "$$$$")}`;
    return BARE_WORD.test(`/${path}`) ? text : this.#quoted(text);
  }

  #quoted(text: string): string {
    const mark = ['"', "'"].find((candidate) => this.#hasEscapes || !text.includes(candidate));
    if (mark === undefined || /[\r\n]/.test(text)) {
      const wayOut = mark ? "remove its line break" : "use only one kind of quote in it";
      return fail("cannot-package", `a binary package cannot hold the text ${JSON.stringify(text)}`, wayOut);
    }
    return mark + (this.#hasEscapes ? text.replace(/["\\]/g, "\\$&") : text) + mark;
  }
}

/** The lines of a section in braces; none if it would be empty. */
export function block(name: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`${name}:`, "{", ...lines.map((line) => `    ${line}`), "}"];
}
