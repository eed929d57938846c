// Chooses the thread that compresses. An edit often leaves so little to do that starting a worker would be most of it.

import { explainWasmMemory } from "../../host/wasm.ts";
import type { Compressor } from "./library.ts";
import { BYTES_WORTH_A_WORKER, compressInWorker, hasWorkers, startWorkers } from "./workers.ts";

let compressor: Promise<Compressor> | undefined;
let bytesDoneHere = 0;

/** Call it when something is sure to be packed soon, so that getting ready goes on beside other work. */
export function warmUpCompression(workers: number): void {
  startWorkers(workers);
  // A failure is reported by whoever needs the compressor.
  if (!hasWorkers()) compressorOfThisThread().catch(() => {});
}

/** Gives a whole bzip2 stream. */
export async function compressSomewhere(data: Uint8Array): Promise<Uint8Array> {
  if (hasWorkers() || bytesDoneHere + data.length > BYTES_WORTH_A_WORKER) return compressInWorker(data);
  bytesDoneHere += data.length;
  return (await compressorOfThisThread())(data);
}

function compressorOfThisThread(): Promise<Compressor> {
  compressor ??= import("./library.ts")
    .then(({ loadCompressor }) => loadCompressor())
    .catch((cause: unknown) => {
      throw explainWasmMemory(cause, "bzip2");
    });
  return compressor;
}
