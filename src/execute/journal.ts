import type { Disk, Fact } from "./disk.ts";
import { JournalTable } from "./journal-table.ts";
import type { RecordFile, Records } from "./memory.ts";

const FORMAT = "journal 4";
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

/** The records of one work folder. Losing them, or any part of them, only costs time. */
export class Journal {
  readonly #file: RecordFile<JournalTable>;
  readonly #keeper: Records;
  readonly #disk: Disk;
  readonly #table: JournalTable;
  readonly #added = new Map<string, TaskRecord>();

  constructor(path: string, disk: Disk, keeper: Records) {
    this.#file = {
      path,
      label: FORMAT,
      encode: (table): string => table.encode(),
      decode: JournalTable.decode,
    };
    this.#keeper = keeper;
    this.#disk = disk;
    const table = keeper.read(this.#file) ?? new JournalTable();
    this.#table = table;
    disk.learn((path) => table.factOf(path));
  }

  get(name: string): TaskRecord | undefined {
    const packed = this.#table.records.get(name);
    return this.#added.get(name) ?? (packed === undefined ? undefined : unpack(packed, this.#table));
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
    const isOvergrown = old.factCount > MOST_GROWTH * old.neededFacts;
    const table = isOvergrown ? new JournalTable() : old;
    if (isOvergrown) {
      for (const [name, packed] of old.records) table.records.set(name, pack(unpack(packed, old), table));
    }
    for (const [name, record] of this.#added) table.records.set(name, pack(record, table));
    // These have the newest stamps. Files that no task reads, such as staged copies, need not be hashed again either.
    for (const observation of this.#disk.observations.values()) table.restamp(observation);
    if (isOvergrown || old.neededFacts === 0) table.neededFacts = table.factCount;
    this.#keeper.write(this.#file, table);
  }
}

function pack(record: TaskRecord, table: JournalTable): string {
  const lists: PackedRecord = mapLists(record, (facts) => {
    const packed: number[] = [];
    let previous = Number.NaN;
    for (const fact of facts) {
      const index = table.indexOf(fact);
      const last = packed.at(-1) ?? 0;
      if (index !== previous + 1) packed.push(index);
      else if (last < 0) packed[packed.length - 1] = last - 1;
      else packed.push(-1);
      previous = index;
    }
    return packed;
  });
  return JSON.stringify(lists);
}

function unpack(text: string, table: JournalTable): TaskRecord {
  return mapLists(JSON.parse(text) as PackedRecord, (packed) => {
    const list: Fact[] = [];
    let index = 0;
    for (const number of packed) {
      if (number >= 0) index = number - 1;
      for (let count = number < 0 ? -number : 1; count > 0; count--) list.push(table.factAt(++index));
    }
    return list;
  });
}

function mapLists<From, To>(record: TaskRecord<From>, map: (list: readonly From[]) => To[]): TaskRecord<To> {
  const { inputs, found, rivals, outputs } = record;
  return { ...record, inputs: map(inputs), found: map(found), rivals: map(rivals), outputs: map(outputs) };
}
