import type { Disk, Fact } from "./disk.ts";
import { readSealedJson, writeSealed } from "./sealed.ts";

const FORMAT = "journal 2";

/** What a task's outputs were last made from. */
export interface TaskRecord<F = Fact> {
  readonly recipe: string;
  readonly inputs: readonly F[];
  readonly found: readonly F[];
  /** Files that the task's lookups lead to, but that it did not use. */
  readonly rivals: readonly F[];
  readonly outputs: readonly F[];
  readonly messages: string;
  /** Why the outputs are not to be reused. */
  readonly doubt?: string;
}

/** Most tasks read the same few hundred headers, so records hold indexes into one table of facts. */
interface Stored {
  readonly facts: readonly Fact[];
  readonly records: readonly (readonly [string, TaskRecord<number>])[];
}

/** The records of one work folder. Losing them, or any part of them, only costs time. */
export class Journal {
  readonly #path: string;
  readonly #records = new Map<string, TaskRecord>();
  readonly #disk: Disk;

  constructor(path: string, disk: Disk) {
    this.#path = path;
    this.#disk = disk;
    const { facts, records } = readSealedJson<Stored>(path, FORMAT) ?? { facts: [], records: [] };
    disk.learn(facts);
    for (const [name, record] of records) {
      this.#records.set(
        name,
        mapFacts(record, (index) => facts[index] as Fact),
      );
    }
  }

  get(name: string): TaskRecord | undefined {
    return this.#records.get(name);
  }

  set(name: string, record: TaskRecord): void {
    this.#records.set(name, record);
  }

  delete(name: string): void {
    this.#records.delete(name);
  }

  save(): void {
    const facts = new Map<Fact, number>();
    const indexOf = (recorded: Fact): number => {
      // This build's own look at the same content has the newest stamp.
      const observed = this.#disk.observations.get(recorded.path);
      const fact = observed?.digest === recorded.digest ? observed : recorded;
      const index = facts.get(fact) ?? facts.size;
      facts.set(fact, index);
      return index;
    };
    const records = Array.from(this.#records, ([name, record]) => [name, mapFacts(record, indexOf)] as const);
    // Files that no task reads, such as staged copies, need not be hashed again either.
    for (const observation of this.#disk.observations.values()) indexOf(observation);
    const table = Array.from(facts.keys(), ({ path, digest, stamp }) => ({ path, digest, stamp }));
    writeSealed(this.#path, FORMAT, JSON.stringify({ facts: table, records } satisfies Stored));
  }
}

function mapFacts<From, To>(record: TaskRecord<From>, map: (fact: From) => To): TaskRecord<To> {
  return {
    ...record,
    inputs: record.inputs.map(map),
    found: record.found.map(map),
    rivals: record.rivals.map(map),
    outputs: record.outputs.map(map),
  };
}
