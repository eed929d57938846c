import { parentPort } from "node:worker_threads";
import { loadCompressor } from "./library.ts";

const compress = await loadCompressor();

parentPort?.on("message", (data: Uint8Array<ArrayBuffer>) => {
  const stream = compress(data);
  // The input goes back too. This thread seldom collects garbage, so it would pile up here.
  parentPort?.postMessage({ stream, data }, [stream.buffer, data.buffer]);
});
