import {
  accessSync,
  chmodSync,
  constants,
  lstatSync,
  mkdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import { overlay, realPathOf, TextBuffer } from "../editor/workspace/buffers.ts";
import { writeWholeSync } from "../host/whole.ts";
import { decode, withInsertion } from "../text/decode.ts";
import { fail } from "../text/diagnostic.ts";
import { diskFiles, type Files } from "../text/files.ts";

export interface Insertion {
  /** In the decoded text. */
  readonly offset: number;
  readonly text: string;
}

/** New files, and additions to old ones. Nothing reaches the disk before `save`. */
export class Draft {
  /** The disk as it would be. */
  files: Files = diskFiles();
  readonly #disk: Files = this.files;
  /** By real path. */
  readonly #contents: Map<string, Uint8Array> = new Map();
  readonly #originals: Map<string, Uint8Array> = new Map();

  get created(): string[] {
    return [...this.#contents.keys()].filter((path) => !this.#originals.has(path));
  }

  get changed(): string[] {
    return [...this.#originals.keys()];
  }

  create(path: string, text: string): void {
    let folder = dirname(path);
    while (this.#disk.kind(folder) === "missing") folder = dirname(folder);
    const isBlocked = this.#disk.kind(folder) !== "directory";
    if (isBlocked || this.files.kind(path) !== "missing" || lstatSync(path, { throwIfNoEntry: false })) {
      fail(
        "file-exists",
        `'${isBlocked ? folder : path}' exists already`,
        "nothing was written; choose another name",
      );
    }
    this.#set(realPathOf(path, this.#disk), Buffer.from(text));
  }

  /** `place` gets the file's text as it is, with its own line ends. */
  insert(path: string, place: (text: string) => Insertion): void {
    const real = realPathOf(path, this.#disk);
    const bytes = this.#contents.get(real) ?? readFileSync(real);
    if (!this.#contents.has(real)) this.#originals.set(real, bytes);
    const { offset, text } = place(decode(bytes));
    this.#set(real, withInsertion(bytes, offset, text));
  }

  /** All, or on a failure nothing. */
  save(): void {
    for (const path of this.changed) accessSync(path, constants.W_OK);
    const undoings: (() => void)[] = [];
    try {
      for (const [path, bytes] of this.#contents) {
        const original = this.#originals.get(path);
        if (original) {
          replace(path, bytes);
          undoings.push(() => replace(path, original));
        } else {
          const newFolder = mkdirSync(dirname(path), { recursive: true });
          if (newFolder) undoings.push(() => rmSync(newFolder, { recursive: true }));
          writeFileSync(path, "", { flag: "wx" });
          undoings.push(() => rmSync(path));
          writeFileSync(path, bytes);
        }
      }
    } catch (cause) {
      for (const undo of undoings.reverse()) undo();
      throw cause;
    }
  }

  #set(path: string, bytes: Uint8Array): void {
    this.#contents.set(path, bytes);
    const buffers = [...this.#contents].map(
      ([at, content]) => [at, new TextBuffer(decode(content))] as const,
    );
    this.files = overlay(this.#disk, new Map(buffers));
  }
}

function replace(path: string, bytes: Uint8Array): void {
  const { mode } = statSync(path);
  writeWholeSync(path, (draft) => {
    writeFileSync(draft, bytes);
    chmodSync(draft, mode);
  });
}
