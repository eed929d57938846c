// The transport as docs/built-in-sdk.md gives it, written apart from the code under test.

import { once } from "node:events";
import type { Socket } from "node:net";

export const [HELLO, MESSAGE, REQUEST, RESPONSE, STREAM] = [1, 2, 3, 4, 5];
export const ECHO_SIZE = 4096;

export function words(...values: number[]) {
  return Buffer.from(new Uint32Array(values).buffer);
}

export function frame(type: number, transaction: number, body: Uint8Array | string = "", descriptor = 0) {
  const bytes = Buffer.from(body);
  return Buffer.concat([words(type, transaction, descriptor, bytes.length), bytes]);
}

export function hello({ version = 1, size = ECHO_SIZE, flags = 0, id = "echo" } = {}) {
  return frame(HELLO, 0, Buffer.concat([words(version, size, flags, process.pid), Buffer.from(id)]));
}

async function readExactly(socket: Socket, size: number): Promise<Buffer> {
  if (size === 0) return Buffer.alloc(0);
  for (;;) {
    const bytes = socket.read(size);
    if (bytes?.length === size) return bytes;
    if (bytes || socket.readableEnded) throw new Error("the peer hung up");
    await Promise.race([once(socket, "readable"), once(socket, "end")]);
  }
}

export async function readFrame(socket: Socket) {
  const header = await readExactly(socket, 16);
  const [type, transaction, descriptor, length] = [0, 4, 8, 12].map((at) => header.readUInt32LE(at));
  const body = await readExactly(socket, length as number);
  return { type, transaction: transaction as number, descriptor, body };
}

/** Resolves once the connection has closed, in whatever way. */
export function hangUpOf(socket: Socket) {
  socket.on("error", () => {}).resume();
  return new Promise((resolve) => (socket.closed ? resolve(true) : socket.on("close", () => resolve(true))));
}
