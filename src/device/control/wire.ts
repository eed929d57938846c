import type { Socket } from "node:net";
import type { Diagnostic } from "../../text/diagnostic.ts";
import type { CommandEvent } from "./commands.ts";

// The control socket carries one command to a connection, as lines of JSON.

export const CONTROL_SOCKET = "control";
export const CONTROL_VERSION = 1;
/** Not one of `Commands`: only a running device takes it, and in any version. */
export const STOP = "stop";

export type CallerMessage =
  | { readonly kind: "call"; readonly version: number; readonly name: string; readonly args: unknown[] }
  | { readonly kind: "input"; readonly base64: string }
  | { readonly kind: "end-of-input" }
  | { readonly kind: "cancel" };

export type DeviceMessage =
  | { readonly kind: "event"; readonly event: CommandEvent }
  /** Input is sent only when asked for, so a cancellation is never stuck behind it. */
  | { readonly kind: "more-input" }
  | { readonly kind: "result"; readonly result?: unknown }
  | { readonly kind: "failure"; readonly diagnostics: readonly Diagnostic[] };

export function send(socket: Socket, message: CallerMessage | DeviceMessage): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** Anything but lines of JSON closes the socket. */
export function receive<Message>(socket: Socket, onMessage: (message: Message) => void): void {
  let rest = "";
  // An error closes the socket too, which is what both sides look for.
  socket.setEncoding("utf8").on("error", () => {});
  socket.on("data", (text: string) => {
    const lines = (rest + text).split("\n");
    rest = lines.pop() ?? "";
    try {
      for (const line of lines) onMessage(JSON.parse(line));
    } catch {
      socket.destroy();
    }
  });
}
