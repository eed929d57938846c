import load, { type Libbzip2 } from "libbzip2-wasm";

/** Gives a whole bzip2 stream. */
export type Compressor = (data: Uint8Array) => Uint8Array<ArrayBuffer>;

const LARGEST_BLOCKS = 9;
const DEFAULT_WORK_FACTOR = 30;

/** Starts libbzip2 in the calling thread. */
export function loadCompressor(): Promise<Compressor> {
  // What `load` gives cannot be awaited: it resolves to itself.
  return new Promise((resolve) => {
    withoutNewFaultHandlers(load).then((library) => resolve((data) => compress(library, data)));
  });
}

/** The library takes itself for the whole program, and would answer for every fault in the process. */
function withoutNewFaultHandlers<T>(work: () => T): T {
  const events: NodeJS.EventEmitter = process;
  const before = ["uncaughtException", "unhandledRejection"].map((name) => {
    return { name, handlers: events.listeners(name) };
  });
  try {
    return work();
  } finally {
    for (const { name, handlers } of before) {
      const added = events.listeners(name).filter((handler) => !handlers.includes(handler));
      for (const handler of added) events.off(name, handler as () => void);
    }
  }
}

function compress(library: Libbzip2, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const result = library.compressBZ2(data, LARGEST_BLOCKS, DEFAULT_WORK_FACTOR);
  if (result.error !== 0) throw new Error(`libbzip2 failed with code ${result.error}`);
  const stream = result.output.slice();
  // Deleting the result does not free its output.
  library._free(result.output.byteOffset);
  result.delete();
  return stream;
}
