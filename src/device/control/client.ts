import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { ChunkReader } from "../../host/chunk-reader.ts";
import { Failure, fail } from "../../text/diagnostic.ts";
import { codeOf, ifPresent } from "../basics/disk.ts";
import { SocketFolder } from "../ipc/sockets.ts";
import type { Layout } from "../store/layout.ts";
import type { Call } from "./commands.ts";
import { CONTROL_SOCKET, CONTROL_VERSION, type DeviceMessage, receive, send } from "./wire.ts";

/** Nothing if the device is not running. */
export async function connectToDevice(layout: Layout): Promise<Socket | undefined> {
  const folder = ifPresent(() => new SocketFolder(layout.run));
  if (!folder) return undefined;
  try {
    const socket = connect(folder.address(CONTROL_SOCKET));
    await once(socket, "connect");
    return socket;
  } catch (cause) {
    if (["ENOENT", "ECONNREFUSED", "ECONNRESET"].includes(codeOf(cause) ?? "")) return undefined;
    throw cause;
  } finally {
    folder.close();
  }
}

/** `lastsUntilStop` is for a command that the device's stopping ends, as it should, without a result. */
export async function callDevice(
  socket: Socket,
  name: string,
  args: unknown[],
  call: Call,
  lastsUntilStop: boolean,
): Promise<unknown> {
  const input = new ChunkReader(call.input);
  const sendInput = async (): Promise<void> => {
    const chunk = await input.takeSome(Infinity);
    send(
      socket,
      chunk.length > 0 ? { kind: "input", base64: chunk.toString("base64") } : { kind: "end-of-input" },
    );
  };
  const last = new Promise<DeviceMessage | undefined>((resolve, reject) => {
    socket.on("close", () => resolve(undefined));
    receive<DeviceMessage>(socket, (message) => {
      if (message.kind === "event") call.emit(message.event);
      else if (message.kind === "more-input") sendInput().catch(reject);
      else resolve(message);
    });
  });
  const cancel = (): void => send(socket, { kind: "cancel" });
  send(socket, { kind: "call", version: CONTROL_VERSION, name, args });
  if (call.signal.aborted) cancel();
  call.signal.addEventListener("abort", cancel);

  const message = await last.finally(() => socket.destroy());
  if (message?.kind === "failure") throw new Failure(message.diagnostics);
  if (message?.kind === "result") return message.result;
  return lastsUntilStop ? undefined : fail("device-stopped", "the device stopped before it had answered");
}
