/** Talks to the runtime inside an updateable process. docs/live-patch-format.md describes the protocol. */
import { readFile } from "node:fs/promises";
import { connect, type Socket } from "node:net";
import { createInterface } from "node:readline";

const PROTOCOL_VERSION = 1;
const VERBS = { status: 1, check: 2, apply: 3, revert: 4 } as const;
const SUN_PATH_BYTES = 108;
const DEFAULT_LIMIT_MS = 5000;
/** Beyond the time limit: for loading, transformers, and a tool that is served first. */
const GRACE_MS = 30_000;

export interface Manner {
  readonly lazy?: boolean;
  /** How long the threads have to reach their update points. */
  readonly limitMs?: number;
}

export type LiveRequest =
  | { readonly verb: "status" }
  | ({ readonly verb: "check" | "apply"; readonly patch: Uint8Array } & Manner)
  | ({ readonly verb: "revert" } & Manner);

export interface LiveStatus {
  readonly ok: true;
  readonly pid: number;
  /** 1 for the build. */
  readonly version: number;
  readonly pauseMicroseconds: number;
  /** The patch that was checked or applied cannot be reverted. */
  readonly irreversible?: true;
  /** Oldest first. */
  readonly patches: readonly {
    readonly base: string;
    readonly result: string;
    /** In microseconds, on a clock that all processes of the machine share. */
    readonly appliedAt: number;
    readonly mode: "immediate" | "lazy";
    readonly switched: number;
    readonly moved: number;
    readonly revertible: boolean;
  }[];
  readonly functions: readonly {
    readonly name: string;
    readonly versions: readonly number[];
    readonly active: number;
    readonly handler: boolean;
  }[];
  readonly units: readonly string[];
}

export interface LiveRefusal {
  readonly ok: false;
  /**
   * One of the protocol's; or `unreachable` if nothing listens; or `no-answer` if the process ended or hung,
   * in which case the request may have been carried out.
   */
  readonly code: string;
  readonly message: string;
}

export type LiveAnswer = LiveStatus | LiveRefusal;

/** It fills sun_path, because some versions of Node pad a shorter name and others do not. */
export function controlAddress(pid: number): string {
  return `${`\0mk-live/${pid}/`.padEnd(SUN_PATH_BYTES - 1, ".")}\0`;
}

function numbers(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [index, value] of values.entries()) bytes.writeUInt32LE(value, 4 * index);
  return bytes;
}

const blob = (bytes: Uint8Array): Buffer => Buffer.concat([numbers(bytes.length), bytes]);

function limitOf(request: LiveRequest): number {
  const limit = request.verb === "status" ? 0 : (request.limitMs ?? DEFAULT_LIMIT_MS);
  // Node's timers hold 31 bits.
  return Math.min(Math.max(Math.ceil(limit), 0), 2 ** 31 - 1 - GRACE_MS);
}

function encode(request: LiveRequest): Buffer {
  const isLazy = request.verb !== "status" && request.lazy === true;
  const header = numbers(PROTOCOL_VERSION, VERBS[request.verb], Number(isLazy), limitOf(request));
  return Buffer.concat([
    Buffer.from("MKLV"),
    header,
    blob("patch" in request ? request.patch : Buffer.alloc(0)),
  ]);
}

type Line = LiveAnswer | { readonly ok: true; readonly protocol: number } | { readonly need: "maps" };

async function converse(socket: Socket, pid: number, request: LiveRequest): Promise<LiveAnswer | undefined> {
  for await (const text of createInterface({ input: socket })) {
    const line = JSON.parse(text) as Line;
    if ("need" in line) socket.write(blob(await readFile(`/proc/${pid}/maps`).catch(() => Buffer.alloc(0))));
    else if ("protocol" in line) socket.write(encode(request));
    else return line;
  }
  return undefined;
}

/** Never throws: what goes wrong is a refusal. */
export async function askProcess(pid: number, request: LiveRequest): Promise<LiveAnswer> {
  const socket = connect(controlAddress(pid));
  let hasConnected = false;
  socket.once("connect", () => (hasConnected = true));
  socket.setTimeout(limitOf(request) + GRACE_MS, () => socket.destroy(new Error("timed out")));
  const broken = new Promise<undefined>((resolve) => socket.on("error", () => resolve(undefined)));
  const answer = await Promise.race([converse(socket, pid, request).catch(() => undefined), broken]);
  socket.destroy();
  if (answer) return answer;
  return hasConnected
    ? { ok: false, code: "no-answer", message: `process ${pid} ended or hung before it answered` }
    : {
        ok: false,
        code: "unreachable",
        message: `process ${pid} is not running, or was not built with --live`,
      };
}
