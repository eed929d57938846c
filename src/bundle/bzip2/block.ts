import { CHUNK_BYTES } from "../../host/content.ts";
import { type BitReader, failDamaged } from "./bits.ts";
import { HuffmanTable } from "./huffman.ts";

const SYMBOLS_PER_SELECTOR = 50;
/** Symbols 0 and 1 are the digits of a run's length. */
const LAST_RUN_SYMBOL = 1;
/** After four equal bytes comes a count of further ones. */
const RUN_BEFORE_COUNT = 4;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

/** Decodes the block that follows a magic and its `crc`. `cells` is working space of the stream's block size. */
export function* decodeBlock(bits: BitReader, crc: number, cells: Uint32Array): Generator<Buffer> {
  if (bits.take(1)) failDamaged("a block is randomised, as no bzip2 has done since 1999");
  const origin = bits.take(24);
  const size = readSortedBytes(bits, cells);
  if (origin >= size) failDamaged("a block starts outside itself");
  linkCells(cells.subarray(0, size));
  const walk = new Walk(cells, origin, size);
  while (!walk.isDone) yield walk.nextChunk();
  if (walk.crc !== crc) failDamaged("a block's checksum is wrong");
}

/** Undoes the Huffman and move-to-front coding, a byte to a cell. Gives the number of cells filled. */
function readSortedBytes(bits: BitReader, cells: Uint32Array): number {
  const recent = readUsedBytes(bits);
  const endSymbol = recent.length + 1;
  const tables = readTables(bits, endSymbol + 1);
  let size = 0;
  let runDigit = 1;
  for (const table of tables) {
    for (let left = SYMBOLS_PER_SELECTOR; left > 0; left--) {
      const symbol = table.decode(bits);
      if (symbol === endSymbol) return size;
      const count = symbol > LAST_RUN_SYMBOL ? 1 : runDigit << symbol;
      if (size + count > cells.length) failDamaged("a block is too long");
      if (symbol > LAST_RUN_SYMBOL) {
        cells[size++] = moveToFront(recent, symbol - 1);
        runDigit = 1;
      } else {
        const byte = recent[0] ?? 0;
        for (const end = size + count; size < end; ) cells[size++] = byte;
        runDigit *= 2;
      }
    }
  }
  return failDamaged("a block has no end");
}

function readUsedBytes(bits: BitReader): Uint8Array {
  const setBits = (word: number): number[] => [...Array(16).keys()].filter((bit) => word & (0x8000 >>> bit));
  const used = setBits(bits.take(16)).flatMap((high) => setBits(bits.take(16)).map((low) => 16 * high + low));
  if (used.length === 0) failDamaged("a block uses no bytes");
  return Uint8Array.from(used);
}

/** The table for each group of symbols, in turn. */
function readTables(bits: BitReader, symbolCount: number): HuffmanTable[] {
  const tableCount = bits.take(3);
  if (tableCount < 2 || tableCount > 6) failDamaged("a block has a wrong number of code tables");
  const recent = Uint8Array.from(Array(tableCount).keys());
  const selectors = Array.from({ length: bits.take(15) }, () => {
    let index = 0;
    while (bits.take(1)) if (++index === tableCount) failDamaged("a block selects a missing code table");
    return moveToFront(recent, index);
  });
  const tables = Array.from({ length: tableCount }, () => new HuffmanTable(bits, symbolCount));
  return selectors.flatMap((selector) => tables[selector] ?? []);
}

function moveToFront(recent: Uint8Array, index: number): number {
  const value = recent[index] ?? 0;
  // The built-in copy is faster, but only once it has made up for the cost of calling it.
  if (index > 24) recent.copyWithin(1, 0, index);
  else for (let at = index; at > 0; at--) recent[at] = recent[at - 1] ?? 0;
  recent[0] = value;
  return value;
}

/** Undoes the block sort: above its byte, each cell gets the index of the cell that follows it. */
function linkCells(cells: Uint32Array): void {
  const starts = new Uint32Array(257);
  for (let at = 0; at < cells.length; at++) {
    const next = (cells[at] ?? 0) + 1;
    starts[next] = (starts[next] ?? 0) + 1;
  }
  for (let byte = 1; byte < 256; byte++) starts[byte] = (starts[byte] ?? 0) + (starts[byte - 1] ?? 0);
  for (let at = 0; at < cells.length; at++) {
    const byte = (cells[at] ?? 0) & 0xff;
    const place = starts[byte] ?? 0;
    starts[byte] = place + 1;
    cells[place] = (cells[place] ?? 0) | (at << 8);
  }
}

/** Follows the linked cells and expands runs. One block can grow to 46 MB, so it does so a chunk at a time. */
class Walk {
  readonly #cells: Uint32Array;
  #next: number;
  #left: number;
  #byte = -1;
  #run = 0;
  #crc = -1;

  constructor(cells: Uint32Array, origin: number, size: number) {
    this.#cells = cells;
    this.#next = (cells[origin] ?? 0) >>> 8;
    this.#left = size;
  }

  get isDone(): boolean {
    return this.#left === 0;
  }

  get crc(): number {
    return ~this.#crc >>> 0;
  }

  nextChunk(): Buffer {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES + 255);
    let size = 0;
    for (; this.#left > 0 && size < CHUNK_BYTES; this.#left--) {
      const cell = this.#cells[this.#next] ?? 0;
      const byte = cell & 0xff;
      this.#next = cell >>> 8;
      if (this.#run === RUN_BEFORE_COUNT) {
        for (const end = size + byte; size < end; ) chunk[size++] = this.#byte;
        this.#run = 0;
      } else {
        this.#run = byte === this.#byte ? this.#run + 1 : 1;
        this.#byte = byte;
        chunk[size++] = byte;
      }
    }
    this.#crc = updateCrc(this.#crc, chunk, size);
    return chunk.subarray(0, size);
  }
}

function updateCrc(before: number, bytes: Buffer, size: number): number {
  let crc = before;
  for (let at = 0; at < size; at++) crc = (crc << 8) ^ (CRC_TABLE[(crc >>> 24) ^ (bytes[at] ?? 0)] ?? 0);
  return crc;
}
