import type { Socket } from "node:net";

// The built-in SDK's transport, as docs/built-in-sdk.md describes it.

export const FrameType = { hello: 1, message: 2, request: 3, response: 4, stream: 5 } as const;

const HEADER_BYTES = 16;
const HELLO_BYTES = 16;
const VERSION = 1;
const CANNOT_RECEIVE_DESCRIPTORS = 1;
const MOST_PROTOCOL_BYTES = 127;

export interface Frame {
  readonly type: number;
  readonly transaction: number;
  readonly descriptor: number;
  readonly body: Buffer;
}

export interface Hello {
  readonly protocol: string;
  readonly maxPayload: number;
  readonly pid: number;
}

export function writeFrame(socket: Socket, frame: Partial<Frame> & Pick<Frame, "type">): void {
  const { type, transaction = 0, descriptor = 0, body = Buffer.alloc(0) } = frame;
  if (socket.writable) socket.write(Buffer.concat([words(type, transaction, descriptor, body.length), body]));
}

/** Calls `onFrame` until the socket closes, or until `onFrame` returns false to leave the rest unread. */
export function readFrames(socket: Socket, maxPayload: number, onFrame: (frame: Frame) => boolean): void {
  const mostBytes = Math.max(maxPayload, HELLO_BYTES + MOST_PROTOCOL_BYTES);
  let pending = Buffer.alloc(0);
  const onData = (chunk: Buffer): void => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= HEADER_BYTES && !socket.destroyed) {
      const [type = 0, transaction = 0, descriptor = 0, length = 0] = wordsOf(pending);
      if (length > mostBytes) socket.destroy();
      if (pending.length < HEADER_BYTES + length) return;
      const body = pending.subarray(HEADER_BYTES, HEADER_BYTES + length);
      pending = pending.subarray(HEADER_BYTES + length);
      if (!onFrame({ type, transaction, descriptor, body })) {
        socket.off("data", onData).pause();
        return;
      }
    }
  };
  socket.on("data", onData);
}

export function printHello({ protocol, maxPayload, pid }: Hello): Buffer {
  return Buffer.concat([words(VERSION, maxPayload, CANNOT_RECEIVE_DESCRIPTORS, pid), Buffer.from(protocol)]);
}

/** Nothing if the body is no hello of this version. */
export function parseHello(body: Buffer): Hello | undefined {
  if (body.length < HELLO_BYTES) return undefined;
  const [version, maxPayload = 0, , pid = 0] = wordsOf(body);
  return version === VERSION ? { protocol: body.toString("utf8", HELLO_BYTES), maxPayload, pid } : undefined;
}

export function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, 4 * index);
  return bytes;
}

function wordsOf(bytes: Buffer): number[] {
  return [0, 4, 8, 12].map((offset) => bytes.readUInt32LE(offset));
}
