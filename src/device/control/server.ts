import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";
import { fail } from "../../text/diagnostic.ts";
import { Listeners } from "../basics/listeners.ts";
import { problemsOf } from "../basics/problems.ts";
import type { Device } from "../device.ts";
import type { SocketFolder } from "../ipc/sockets.ts";
import { type Call, Commands } from "./commands.ts";
import { type CallerMessage, CONTROL_SOCKET, CONTROL_VERSION, receive, STOP, send } from "./wire.ts";

/** Takes the commands of other processes while the device runs. */
export class ControlServer {
  private readonly server: Server = createServer((socket) => this.serve(socket));
  private readonly callers = new Set<Socket>();

  constructor(
    private readonly device: Device,
    private readonly onStop: () => void,
  ) {}

  async listen(folder: SocketFolder): Promise<void> {
    await once(this.server.listen(folder.address(CONTROL_SOCKET)), "listening");
  }

  /** From now on, commands wait until they can open the device themselves. */
  stopListening(): void {
    this.server.close();
  }

  /** Tells those who wait, such as whoever asked for the stop, that the device has stopped. */
  hangUp(): void {
    for (const socket of this.callers) socket.unref().destroySoon();
  }

  private serve(socket: Socket): void {
    const cancelled = new AbortController();
    const inputs = new Listeners<CallerMessage>();
    async function* input(): AsyncGenerator<Buffer> {
      for (;;) {
        cancelled.signal.throwIfAborted();
        send(socket, { kind: "more-input" });
        const message = await inputs.next();
        if (message.kind === "end-of-input") return;
        if (message.kind === "input") yield Buffer.from(message.base64, "base64");
      }
    }
    const cancel = (): void => {
      cancelled.abort();
      inputs.tell({ kind: "cancel" });
    };
    const emit: Call["emit"] = (event) => send(socket, { kind: "event", event });

    this.callers.add(socket);
    socket.on("close", () => {
      this.callers.delete(socket);
      cancel();
    });
    receive<CallerMessage>(socket, (message) => {
      if (message.kind === "cancel") cancel();
      else if (message.kind !== "call") inputs.tell(message);
      else if (message.name === STOP) this.onStop();
      else {
        this.run(message, { input: input(), signal: cancelled.signal, emit }).then(
          (result) => send(socket, { kind: "result", result }),
          (cause) => send(socket, { kind: "failure", diagnostics: problemsOf(cause) }),
        );
      }
    });
  }

  private async run({ version, name, args }: CallerMessage & { kind: "call" }, call: Call): Promise<unknown> {
    if (version !== CONTROL_VERSION || !Object.hasOwn(Commands.prototype, name)) {
      fail(
        "device-version",
        "the device was started by another version of mktools",
        "stop it and start it again",
      );
    }
    const commands = new Commands(this.device, call);
    return Reflect.apply(commands[name as keyof Commands], commands, args);
  }
}
