// The fields of which a live patch is made. docs/live-patch-format.md describes them.

/** Negative ones are in two's complement. */
export function numbers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [at, value] of values.entries()) bytes.writeUInt32LE(value >>> 0, 4 * at);
  return bytes;
}

export function blob(bytes: Buffer): Buffer {
  return record(numbers(bytes.length), bytes);
}

export function text(value: string): Buffer {
  return blob(Buffer.from(`${value}\0`));
}

export function list<T>(items: readonly T[], write: (item: T) => Buffer): Buffer {
  return Buffer.concat([numbers(items.length), ...items.map(write)]);
}

export function record(...fields: Buffer[]): Buffer {
  return Buffer.concat(fields);
}
