import type { Fact } from "./disk.ts";

/** A journal as text, of which a build parses only what concerns the tasks that it considers. */
export class JournalTable {
  /** How many facts there were when all of them were last known to be needed. */
  neededFacts = 0;
  /** By name, as JSON. */
  readonly records: Map<string, string> = new Map();
  /** Three for each fact. */
  readonly #fields: string[];
  readonly #facts = new Map<number, Fact>();
  /** Where each path's latest fact is. */
  readonly #indexes = new Map<string, number>();

  constructor(fields: string[] = []) {
    this.#fields = fields;
    for (let at = 0; at < fields.length; at += 3) this.#indexes.set(fields[at] as string, at / 3);
  }

  /** No path, name or JSON holds a NUL. */
  static decode(bytes: Buffer): JournalTable {
    const parts = bytes.toString().split("\0");
    const factsEnd = 2 + 3 * Number(parts[1]);
    const table = new JournalTable(parts.slice(2, factsEnd));
    table.neededFacts = Number(parts[0]);
    for (let at = factsEnd; at < parts.length; at += 2) {
      table.records.set(parts[at] as string, parts[at + 1] as string);
    }
    return table;
  }

  encode(): string {
    const records = Array.from(this.records, ([name, record]) => `${name}\0${record}`);
    return [`${this.neededFacts}`, `${this.factCount}`].concat(this.#fields, records).join("\0");
  }

  get factCount(): number {
    return this.#fields.length / 3;
  }

  factAt(index: number): Fact {
    let fact = this.#facts.get(index);
    if (!fact) {
      const [path = "", digest = "", stamp = ""] = this.#fields.slice(3 * index, 3 * index + 3);
      fact = { path, digest, stamp };
      this.#facts.set(index, fact);
    }
    return fact;
  }

  factOf(path: string): Fact | undefined {
    const index = this.#indexes.get(path);
    return index === undefined ? undefined : this.factAt(index);
  }

  /** It is added unless it is its path's latest. */
  indexOf({ path, digest, stamp }: Fact): number {
    const known = this.#indexes.get(path);
    if (known !== undefined && this.#fields[3 * known + 1] === digest) return known;
    this.#indexes.set(path, this.factCount);
    this.#fields.push(path, digest, stamp);
    return this.factCount - 1;
  }

  restamp(fact: Fact): void {
    const index = this.indexOf(fact);
    this.#fields[3 * index + 2] = fact.stamp;
    this.#facts.delete(index);
  }
}
