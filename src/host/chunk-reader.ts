import { asBuffer, type Chunks } from "./content.ts";

/** Reads a stream in pieces of the reader's choosing. */
export class ChunkReader {
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  #unread: Buffer = Buffer.alloc(0);
  #position = 0;

  constructor(chunks: Chunks) {
    this.#chunks =
      Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** How many bytes have been taken. */
  get position(): number {
    return this.#position;
  }

  /** Some of the next bytes, without taking them. Empty only at the end. */
  async peek(): Promise<Buffer> {
    while (this.#unread.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      this.#unread = asBuffer(value);
    }
    return this.#unread;
  }

  /** Takes between one and `most` bytes, or none at the end. */
  async takeSome(most: number): Promise<Buffer> {
    const piece = (await this.peek()).subarray(0, most);
    this.#unread = this.#unread.subarray(piece.length);
    this.#position += piece.length;
    return piece;
  }

  /** Takes `count` bytes, or all that are left. */
  async take(count: number): Promise<Buffer[]> {
    const pieces: Buffer[] = [];
    for (const end = this.#position + count; this.#position < end; ) {
      const piece = await this.takeSome(end - this.#position);
      if (piece.length === 0) break;
      pieces.push(piece);
    }
    return pieces;
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
