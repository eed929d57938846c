// A thread that runs one script of the user's, so that nothing which the script does can stop the device.
import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { mistakeOf, startBehaviour } from "../behaviour.ts";
import type { Behaviour, Script, Surroundings } from "../types.ts";
import { Link } from "./link.ts";
import { loadScript } from "./load.ts";

/** Far from the references that the device makes. */
let lastReference = 0x4000_0001;
let loading: Promise<Script | undefined> | undefined;

/** Without `surroundings`, the device only wants to see that this thread still answers. */
async function start(surroundings?: Surroundings): Promise<Behaviour | undefined> {
  if (!surroundings) return undefined;
  loading ??= loadScript(workerData.path, report);
  const script = await loading;
  try {
    return (
      script && (await startBehaviour(script, { ...surroundings, newReference: () => (lastReference += 2) }))
    );
  } catch (cause) {
    surroundings.report(mistakeOf(cause));
    return undefined;
  }
}

const link: Link = new Link(parentPort as MessagePort, start);

function report(cause: unknown): void {
  void link.callEntry(mistakeOf(cause));
}

process.on("uncaughtException", report).on("unhandledRejection", report);
process.exit = (): never => {
  throw new Error("a script cannot exit; to play a server that dies, use the caller's disconnect()");
};
