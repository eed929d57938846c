import { spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { basename, dirname } from "node:path";
import { fail } from "../../text/diagnostic.ts";
import { codeOf, ifPresent } from "../basics/disk.ts";
import { SocketFolder } from "../ipc/sockets.ts";

const LOOPBACK = "127.0.0.1";

/** Joins a debugger to what serves it, and tells of any trouble. */
export type Stub = (debuggerSide: Socket, complain: (problem: string) => void) => void;

/** The port at which a debugger attaches. It is ours, since gdbserver and qemu would listen on every address. */
export class Gate {
  /** For the latest run of the process. */
  stub: Stub | undefined;
  address = "";
  private readonly server: Server;

  constructor(complain: (problem: string) => void) {
    this.server = createServer({ noDelay: true }, (socket) => {
      socket.on("error", () => {}).unref();
      if (this.stub) this.stub(socket, complain);
      else socket.destroy();
    }).unref();
  }

  /** 0 is any free port. */
  async open(port: number, signal: AbortSignal): Promise<void> {
    if (signal.aborted) return;
    try {
      await once(this.server.listen({ port, host: LOOPBACK, signal }), "listening");
      this.address = `${LOOPBACK}:${(this.server.address() as AddressInfo).port}`;
    } catch (cause) {
      fail(
        "no-port",
        `cannot listen at ${LOOPBACK}:${port} (${codeOf(cause)})`,
        "choose another with --debug-port",
      );
    }
  }
}

/** With the app's `ipcFolder` in its environment, gdbserver is stopped as one of the app's processes. */
export function gdbserverStub(gdbserver: string, pid: number, ipcFolder: string): Stub {
  return (socket, complain): void => {
    const env = { LE_IPC_DIR: ipcFolder };
    const child = spawn(gdbserver, ["--once", "--attach", "-", String(pid)], { env, detached: true });
    let said = "";
    child.stderr.on("data", (text) => {
      said += text;
    });
    child.on("error", (cause) => complain(cause.message));
    child.on("close", (code) => {
      if (code) complain(`gdbserver: ${said.trim().split("\n")[0]}`);
      socket.end();
    });
    socket.on("close", () => child.stdin.end()).pipe(child.stdin.on("error", () => {}));
    child.stdout.pipe(socket);
  };
}

export function emulatorStub(path: string): Stub {
  return (socket, complain): void => {
    const folder = ifPresent(() => new SocketFolder(dirname(path)));
    if (!folder) {
      socket.destroy();
      return;
    }
    const emulator = connect(folder.address(basename(path)));
    emulator.on("error", (cause) => {
      if (codeOf(cause) === "ECONNREFUSED")
        complain("qemu takes one debugger for each start; restart the app");
    });
    emulator.on("close", () => {
      folder.close();
      socket.end();
    });
    // qemu writes once more after a detach, and would die of SIGPIPE if nothing read that.
    socket.on("close", () => emulator.unpipe(socket).end().resume());
    socket.pipe(emulator).pipe(socket);
  };
}
