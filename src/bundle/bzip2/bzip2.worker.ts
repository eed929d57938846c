import { parentPort } from "node:worker_threads";
import load, { type Libbzip2 } from "libbzip2-wasm";

const LARGEST_BLOCKS = 9;
const DEFAULT_WORK_FACTOR = 30;

// The library reads this CommonJS variable, which an ES module lacks, and then makes no use of it.
Object.assign(globalThis, { __dirname: "." });

load().then((library) => {
  parentPort?.on("message", (data: Uint8Array<ArrayBuffer>) => {
    const stream = compress(library, data);
    // The input goes back too. This thread seldom collects garbage, so it would pile up here.
    parentPort?.postMessage({ stream, data }, [stream.buffer, data.buffer]);
  });
});

function compress(library: Libbzip2, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const result = library.compressBZ2(data, LARGEST_BLOCKS, DEFAULT_WORK_FACTOR);
  if (result.error !== 0) throw new Error(`libbzip2 failed with code ${result.error}`);
  const stream = result.output.slice();
  // Deleting the result does not free its output.
  library._free(result.output.byteOffset);
  result.delete();
  return stream;
}
