import type { Socket } from "node:net";
import type { Api, ApiFunction, Field } from "../../model/api/types.ts";
import { fail } from "../../text/diagnostic.ts";
import { explain } from "../basics/problems.ts";
import { Turns } from "../basics/turns.ts";
import { type Frame, FrameType, words, writeFrame } from "./frames.ts";
import { decodeRequest, encodeFields, encodeResponse, fitResponse, inputsOf, outputsOf } from "./marshal.ts";
import type { Value } from "./scalars.ts";
import { type Client, type Functions, References, type Server, type Undo } from "./service.ts";

export const ID_BYTES = 4;

export interface Peer {
  readonly socket: Socket;
  readonly app: string;
  readonly pid: number;
  /** The data of the descriptors that the app is about to send, by ticket. */
  readonly streams: References<Socket>;
  /** The data of the descriptors that the app has been sent, and is about to fetch. */
  readonly parcels: References<Buffer>;
}

/** Serves one client of one service, once the hellos have been exchanged. */
export class Connection implements Client {
  readonly app: string;
  readonly pid: number;
  private readonly functions: Functions;
  private readonly cleanUps: (() => void)[] = [];
  private readonly handlers = new References<Undo>();
  /** Events wait behind the response to the call that caused them, as they do on a module. */
  private readonly turns = new Turns();
  private isClosed = false;
  /** Each call sets it anew. */
  fit: Client["fit"] = (reply) => [...reply];

  constructor(
    private readonly peer: Peer,
    private readonly api: Api,
    server: Server,
    private readonly log: (message: string) => void,
  ) {
    this.app = peer.app;
    this.pid = peer.pid;
    this.functions = server.connect(this);
    peer.socket.on("close", () => this.close());
  }

  onClose(cleanUp: () => void): void {
    if (this.isClosed) cleanUp();
    else this.cleanUps.push(cleanUp);
  }

  expel(reason: string): void {
    if (!this.isClosed)
      this.log(`${this.api.name} disconnects app '${this.app}' (pid ${this.pid}): ${reason}`);
    this.close();
  }

  close(): void {
    this.isClosed = true;
    this.peer.socket.destroy();
    for (const cleanUp of [...this.handlers.takeAll(), ...this.cleanUps.splice(0)]) cleanUp();
  }

  receive(frame: Frame): void {
    this.turns.take(() => this.answer(frame)).catch((cause) => this.expel(explain(cause)));
  }

  private async answer({ type, transaction, descriptor, body }: Frame): Promise<void> {
    if (this.isClosed) return;
    const payload = Buffer.alloc(ID_BYTES + this.api.messageSize);
    if (type !== FrameType.request || body.length > payload.length) fail("bad-message", "it sent no request");
    body.copy(payload);
    const id = payload.readUInt32LE();
    const declared = this.api.functions[id] ?? fail("bad-message", `there is no function ${id}`);
    const request = decodeRequest(declared, payload.subarray(ID_BYTES));
    this.fit = (reply): Value[] => fitResponse(declared, request, reply);
    const returned = await this.call(declared, this.argumentsFor(id, declared, request.inputs, descriptor));
    const values = (Array.isArray(returned) ? returned : [returned]) as Value[];
    const ticket = this.ticketFor(outputsOf(declared), values.slice(declared.result ? 1 : 0));
    const response = Buffer.concat([words(id), encodeResponse(declared, request, values)]);
    writeFrame(this.peer.socket, {
      type: FrameType.response,
      transaction,
      descriptor: ticket,
      body: response,
    });
  }

  /** The value of a `file` is the list of its bytes; any other stands for no descriptor. */
  private ticketFor(fields: readonly Field[], values: readonly Value[]): number {
    const bytes = values[fields.findIndex(({ type }) => type.name === "file")];
    return Array.isArray(bytes) ? this.peer.parcels.add(Buffer.from(bytes)) : 0;
  }

  private call({ name, role }: ApiFunction, inputs: unknown[]): unknown {
    const keepsOwnHandlers = Object.hasOwn(this.functions, name.replace(/^Add/, "Remove"));
    if (role === "remove" && !keepsOwnHandlers) return this.handlers.take(Number(inputs[0]))?.();
    const run = this.functions[name] ?? fail("bad-message", `${name} is not served`);
    const returned = run(...(inputs as never[]));
    return role === "add" && !keepsOwnHandlers ? this.handlers.add(returned as Undo) : returned;
  }

  private argumentsFor(id: number, declared: ApiFunction, inputs: Value[], descriptor: number): unknown[] {
    const unread = [...inputs];
    return inputsOf(declared).map(({ type }) => {
      if (type.name === "file") return this.peer.streams.take(descriptor);
      const input = unread.shift();
      if (type.kind !== "handler") return input;
      return (...values: Value[]): void => {
        const body = Buffer.concat([words(id, Number(input)), encodeFields(type.parameters, values)]);
        const frame = { type: FrameType.message, descriptor: this.ticketFor(type.parameters, values), body };
        void this.turns.take(() => writeFrame(this.peer.socket, frame));
      };
    });
  }
}
