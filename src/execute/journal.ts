import type { Disk, Fact } from "./disk.ts";
import type { RecordFile, Records } from "./memory.ts";

const FORMAT = "journal 3";
/** The table of facts is written afresh, without those that no record needs, when it has grown by this much. */
const MOST_GROWTH = 1.25;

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

/**
 * Most tasks read the same few hundred headers in the same order, so records hold indexes into one table of facts.
 * A negative number stands for that many indexes, each one more than the last.
 */
type PackedRecord = TaskRecord<number>;

/** A build unpacks only the records of the tasks that it considers. */
interface Table {
  readonly facts: Fact[];
  /** How many facts there were when all of them were last known to be needed. */
  readonly neededFacts: number;
  readonly records: Map<string, PackedRecord>;
  /** Where each path's latest fact is. */
  readonly indexes: Map<string, number>;
}

type Stored = readonly [facts: Fact[], neededFacts: number, records: [string, PackedRecord][]];

/** The records of one work folder. Losing them, or any part of them, only costs time. */
export class Journal {
  readonly #file: RecordFile<Table>;
  readonly #keeper: Records;
  readonly #disk: Disk;
  readonly #table: Table;
  readonly #added = new Map<string, TaskRecord>();

  constructor(path: string, disk: Disk, keeper: Records) {
    this.#file = { path, label: FORMAT, encode, decode };
    this.#keeper = keeper;
    this.#disk = disk;
    const table = keeper.read(this.#file) ?? tableOf([[], 0, []]);
    this.#table = table;
    disk.learn((path) => table.facts[table.indexes.get(path) ?? -1]);
  }

  get(name: string): TaskRecord | undefined {
    const packed = this.#table.records.get(name);
    return this.#added.get(name) ?? (packed && unpack(packed, this.#table));
  }

  set(name: string, record: TaskRecord): void {
    this.#added.set(name, record);
  }

  delete(name: string): void {
    this.#added.delete(name);
    this.#table.records.delete(name);
  }

  save(): void {
    const old = this.#table;
    const isOvergrown = old.facts.length > MOST_GROWTH * old.neededFacts;
    const table = isOvergrown ? tableOf([[], 0, []]) : old;
    if (isOvergrown) {
      for (const [name, packed] of old.records) table.records.set(name, pack(unpack(packed, old), table));
    }
    for (const [name, record] of this.#added) table.records.set(name, pack(record, table));
    // These have the newest stamps. Files that no task reads, such as staged copies, need not be hashed again either.
    for (const { path, digest, stamp } of this.#disk.observations.values()) {
      const fact = { path, digest, stamp };
      table.facts[indexOf(fact, table)] = fact;
    }
    const isFresh = isOvergrown || old.neededFacts === 0;
    this.#keeper.write(this.#file, isFresh ? { ...table, neededFacts: table.facts.length } : table);
  }
}

function indexOf({ path, digest, stamp }: Fact, { facts, indexes }: Table): number {
  const known = indexes.get(path);
  if (known !== undefined && facts[known]?.digest === digest) return known;
  indexes.set(path, facts.length);
  return facts.push({ path, digest, stamp }) - 1;
}

function pack(record: TaskRecord, table: Table): PackedRecord {
  return mapLists(record, (facts) => {
    const packed: number[] = [];
    let previous = Number.NaN;
    for (const fact of facts) {
      const index = indexOf(fact, table);
      const last = packed.at(-1) ?? 0;
      if (index !== previous + 1) packed.push(index);
      else if (last < 0) packed[packed.length - 1] = last - 1;
      else packed.push(-1);
      previous = index;
    }
    return packed;
  });
}

function unpack(record: PackedRecord, { facts }: Table): TaskRecord {
  return mapLists(record, (packed) => {
    const list: Fact[] = [];
    let index = 0;
    for (const number of packed) {
      if (number >= 0) index = number - 1;
      for (let count = number < 0 ? -number : 1; count > 0; count--) list.push(facts[++index] as Fact);
    }
    return list;
  });
}

function mapLists<From, To>(record: TaskRecord<From>, map: (list: readonly From[]) => To[]): TaskRecord<To> {
  const { inputs, found, rivals, outputs } = record;
  return { ...record, inputs: map(inputs), found: map(found), rivals: map(rivals), outputs: map(outputs) };
}

function tableOf([facts, neededFacts, records]: Stored): Table {
  const indexes = new Map<string, number>();
  facts.forEach(({ path }, index) => void indexes.set(path, index));
  return { facts, neededFacts, records: new Map(records), indexes };
}

function encode({ facts, neededFacts, records }: Table): string {
  return JSON.stringify([facts, neededFacts, [...records]] satisfies Stored);
}

function decode(bytes: Buffer): Table {
  return tableOf(JSON.parse(bytes.toString()) as Stored);
}
