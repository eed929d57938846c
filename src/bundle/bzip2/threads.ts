// Chooses the thread that compresses. An edit often leaves so little to do that starting a worker would be most of it.

import { setImmediate } from "node:timers/promises";
import { explainWasmMemory } from "../../host/wasm.ts";
import type { Compressor } from "./library.ts";
import { BYTES_WORTH_A_WORKER, compressInWorker, hasWorkers, startWorkers } from "./workers.ts";

let compressor: Promise<Compressor> | undefined;
/** In the life of the process. Many small jobs are worth a worker too. */
let bytesDoneHere = 0;
let hasWorkerFailed = false;

/**
 * Call it when something is sure to be packed soon, so that getting ready goes on beside other work. With no
 * workers, this thread gets ready.
 */
export function warmUpCompression(workerCount: number): void {
  if (!hasWorkerFailed) startWorkers(workerCount);
  // A failure is reported by whoever needs the compressor.
  if (!hasWorkers()) compressorOfThisThread().catch(() => {});
}

/** Gives a whole bzip2 stream. */
export async function compressSomewhere(data: Uint8Array): Promise<Uint8Array> {
  const isWorthWorker = hasWorkers() || bytesDoneHere + data.length > BYTES_WORTH_A_WORKER;
  if (isWorthWorker && !hasWorkerFailed) {
    try {
      return await compressInWorker(data);
    } catch {
      // Under `ulimit -v`, this thread's compressor may have left no room for another.
      hasWorkerFailed = true;
    }
  }
  bytesDoneHere += data.length;
  // Signals and timers get their turn between segments.
  const [compress] = await Promise.all([compressorOfThisThread(), setImmediate()]);
  return compress(data);
}

function compressorOfThisThread(): Promise<Compressor> {
  compressor ??= import("./library.ts")
    .then(({ loadCompressor }) => loadCompressor())
    .catch((cause: unknown) => {
      throw explainWasmMemory(cause, "bzip2");
    });
  return compressor;
}
