/** Stands for a folder in stored text. No path holds a NUL. */
const MARK = "\0";

/** Rewrites paths so that they say nothing of where some folders are, and back. */
export class Places {
  readonly #folders: readonly string[];
  readonly #longestFirst: readonly (readonly [index: number, folder: string])[];

  constructor(folders: readonly string[] = []) {
    this.#folders = folders;
    this.#longestFirst = [...folders.entries()].sort(([, left], [, right]) => right.length - left.length);
  }

  portable(path: string): string {
    for (const [index, folder] of this.#longestFirst) {
      if (!path.startsWith(folder)) continue;
      const rest = path.slice(folder.length);
      if (rest === "" || rest.startsWith("/")) return `${MARK}${index}${MARK}${rest}`;
    }
    return path;
  }

  portableText(text: string): string {
    let result = text;
    for (const [index, folder] of this.#longestFirst) {
      result = result.replaceAll(`${folder}/`, `${MARK}${index}${MARK}/`);
    }
    return result;
  }

  /** Undoes both `portable` and `portableText`. */
  local(text: string): string {
    if (!text.includes(MARK)) return text;
    return text
      .split(MARK)
      .map((part, at) => (at % 2 === 1 ? (this.#folders[Number(part)] ?? "") : part))
      .join("");
  }
}
