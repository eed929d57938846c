// A process of its own, which outlives the device just long enough to kill what the device has started.
// Its input names each session as it begins, and with a minus as it ends; it closes when the device is gone.
import { createInterface } from "node:readline";
import { killMembers } from "./members.ts";

const sessions = new Set<number>();
for await (const line of createInterface({ input: process.stdin })) {
  const session = Number(line);
  if (session > 0) sessions.add(session);
  else sessions.delete(-session);
}
killMembers({ ipcPrefixes: process.argv.slice(2), sessions });
