import { createServer, type Server, type Socket } from "node:net";
import { join } from "node:path";
import { packagePath } from "../../host/locations.ts";
import { ApiLoader } from "../../model/api/load.ts";
import { Failure, fail } from "../../text/diagnostic.ts";
import { diskFiles } from "../../text/files.ts";
import { LATEST_RELEASE } from "../../toolchain/release.ts";
import type { OwnServices } from "../supervisor/wiring.ts";
import { Connection, ID_BYTES } from "./connection.ts";
import { type Frame, FrameType, parseHello, printHello, readFrames, writeFrame } from "./frames.ts";
import { type Offer, References, type Service } from "./service.ts";
import type { SocketFolder } from "./sockets.ts";

/** Offers the device's services to apps, over the built-in SDK's transport. */
export class ServiceHost implements OwnServices {
  /** By app, then by the name of the client that each is for. They take effect when the app next starts. */
  standIns: ReadonlyMap<string, ReadonlyMap<string, Offer>> = new Map();
  /** By app, then by service or stand-in. */
  private readonly outlets = new Map<string, Map<string | Offer, Outlet>>();
  private readonly loader = new ApiLoader(diskFiles(), LATEST_RELEASE, [
    packagePath("runtime/sdk/interfaces"),
  ]);
  private socketCount = 0;

  constructor(
    private readonly folder: SocketFolder,
    private readonly services: ReadonlyMap<string, Service>,
    private readonly log: (message: string) => void,
  ) {}

  has(name: string): boolean {
    return this.services.has(name);
  }

  socketFor(app: string, name: string): string {
    return this.outletFor(app, name).path;
  }

  standInsFor(app: string): Map<string, string> {
    const offers = this.standIns.get(app) ?? [];
    return new Map(Array.from(offers, ([client, offer]) => [client, this.outletFor(app, offer).path]));
  }

  dismiss(app: string): void {
    for (const outlet of this.outlets.get(app)?.values() ?? []) outlet.close();
    this.outlets.delete(app);
  }

  private outletFor(app: string, served: string | Offer): Outlet {
    const outlets = this.outlets.get(app) ?? new Map<string | Offer, Outlet>();
    let outlet = outlets.get(served);
    if (!outlet) {
      const offer = typeof served === "string" ? this.ownOffer(served) : served;
      outlet = new Outlet(this.folder, `service-${++this.socketCount}`, { ...offer, app, log: this.log });
      this.outlets.set(app, outlets.set(served, outlet));
    }
    return outlet;
  }

  private ownOffer(name: string): Offer {
    const service = this.services.get(name) ?? fail("unknown-service", `the device does not serve '${name}'`);
    const api = this.loader.load(packagePath("runtime/sdk/interfaces", service.file));
    if (!api || api.isBroken) throw new Failure(this.loader.diagnostics);
    return { api, server: service };
  }
}

interface OfferToApp extends Offer {
  readonly app: string;
  log(message: string): void;
}

/** The socket on which one app reaches one service, and what is open on it. */
class Outlet {
  readonly path: string;
  private readonly server: Server;
  private readonly sockets = new Map<Socket, Connection | undefined>();
  private readonly streams = new References<Socket>();
  private readonly parcels = new References<Buffer>();

  constructor(
    folder: SocketFolder,
    file: string,
    private readonly offer: OfferToApp,
  ) {
    this.path = join(folder.path, file);
    this.server = createServer((socket) => this.greet(socket)).listen(folder.address(file));
    this.server.on("error", ({ message }) => offer.log(`cannot serve app '${offer.app}': ${message}`));
  }

  close(): void {
    this.server.close();
    for (const [socket, connection] of this.sockets) {
      connection?.close();
      socket.destroy();
    }
  }

  private greet(socket: Socket): void {
    let connection: Connection | undefined;
    this.sockets.set(socket, undefined);
    // An error closes the socket, which is all that matters here.
    socket.on("error", () => {}).on("close", () => this.sockets.delete(socket));
    readFrames(socket, ID_BYTES + this.offer.api.messageSize, (frame) => {
      if (connection) connection.receive(frame);
      else if (frame.type === FrameType.stream && frame.descriptor !== 0) {
        // Reading is paused after this frame; what the app writes has to be drained, or it would block.
        socket.end(this.parcels.take(frame.descriptor) ?? "", () => socket.resume());
      } else if (frame.type === FrameType.stream) {
        writeFrame(socket, { type: FrameType.stream, descriptor: this.streams.add(socket) });
      } else {
        connection = this.answerHello(frame, socket);
        this.sockets.set(socket, connection);
      }
      return connection !== undefined;
    });
  }

  private answerHello(frame: Frame, socket: Socket): Connection | undefined {
    const { app, server, api, log } = this.offer;
    const ours = { protocol: api.hash, maxPayload: ID_BYTES + api.messageSize, pid: process.pid };
    const theirs = frame.type === FrameType.hello ? parseHello(frame.body) : undefined;
    writeFrame(socket, { type: FrameType.hello, body: printHello(ours) });
    if (theirs?.protocol === ours.protocol && theirs.maxPayload === ours.maxPayload) {
      const { streams, parcels } = this;
      return new Connection({ socket, app, pid: theirs.pid, streams, parcels }, api, server, log);
    }
    log(`app '${app}' cannot connect: it was not built with ${api.path}`);
    socket.destroySoon();
    return undefined;
  }
}
