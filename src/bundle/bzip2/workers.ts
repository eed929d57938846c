import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../host/locations.ts";

interface Job {
  readonly data: Uint8Array;
  readonly resolve: (stream: Uint8Array) => void;
  readonly reject: (cause: unknown) => void;
}

/** Each holds about 20 MB. */
export const MAX_WORKERS: number = Math.min(availableParallelism(), 4);
/** A worker takes about as long to start as this much takes to compress. */
export const BYTES_WORTH_A_WORKER = 400_000;

const waiting: Job[] = [];
/** Each worker, with the job that it is on. Idle ones do not keep the process alive. */
const workers = new Map<Worker, Job | undefined>();

export function startWorkers(count: number): void {
  while (workers.size < Math.min(count, MAX_WORKERS)) startWorker();
}

export function hasWorkers(): boolean {
  return workers.size > 0;
}

/** Gives a whole bzip2 stream. */
export function compressInWorker(data: Uint8Array): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    waiting.push({ data, resolve, reject });
    dispatch();
  });
}

function dispatch(): void {
  for (const [worker, job] of workers) if (!job) giveJob(worker);
  if (waiting.length === 0 || workers.size >= MAX_WORKERS) return;
  const backlog = waiting.reduce((bytes, job) => bytes + job.data.length, 0);
  if (workers.size === 0 || backlog >= BYTES_WORTH_A_WORKER) giveJob(startWorker());
}

function giveJob(worker: Worker): void {
  const job = waiting.shift();
  workers.set(worker, job);
  if (job) {
    worker.ref();
    worker.postMessage(job.data);
  } else {
    worker.unref();
  }
}

function startWorker(): Worker {
  const worker = new Worker(packagePath("dist", "bzip2.worker.js"), { execArgv: [] });
  worker.on("message", ({ stream }: { stream: Uint8Array }) => {
    workers.get(worker)?.resolve(stream);
    giveJob(worker);
  });
  worker.on("error", (cause) => {
    workers.get(worker)?.reject(cause);
    workers.delete(worker);
    dispatch();
  });
  worker.unref();
  workers.set(worker, undefined);
  return worker;
}
