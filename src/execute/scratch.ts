import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import { namesIn } from "../host/stamp.ts";

/** Empty folders for running tasks. They are used over and over, since making one costs more than emptying it. */
export class ScratchFolders {
  readonly #root: string;
  readonly #free: string[] = [];

  constructor(root: string) {
    this.#root = root;
  }

  /** Never one of an earlier build: a compiler that outlived that may still write there. */
  take(): string {
    const folder = this.#free.pop();
    if (folder !== undefined) return folder;
    mkdirSync(this.#root, { recursive: true });
    return mkdtempSync(`${this.#root}/`);
  }

  giveBack(folder: string): void {
    for (const name of namesIn(folder)) rmSync(join(folder, name), { recursive: true });
    this.#free.push(folder);
  }

  removeAll(): void {
    rmSync(this.#root, { recursive: true, force: true, maxRetries: 2 });
  }
}
