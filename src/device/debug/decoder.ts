import type { Api, ApiFunction, Field } from "../../model/api/types.ts";
import { Failure } from "../../text/diagnostic.ts";
import { ID_BYTES } from "../ipc/connection.ts";
import { FrameType } from "../ipc/frames.ts";
import { decodeFields, decodeRequest, inputsOf } from "../ipc/marshal.ts";
import { printValues } from "../stand-ins/print.ts";
import type { Slot } from "../stand-ins/types.ts";
import { answerSlots, handlerSlots } from "../stand-ins/values.ts";

const MOST_RAW_BYTES = 64;
/** The client's reference, by which it finds its handler. */
const CONTEXT_BYTES = 4;

export interface Message {
  readonly isFromClient: boolean;
  readonly type: number;
  /** The same for a request and its response, and for no other message meanwhile. */
  readonly exchange: string;
  readonly body: Buffer;
}

/** Puts messages into words. */
export class Decoder {
  /** For each request that awaits its response, which outputs it has asked for. Only those are sent. */
  private readonly wanted = new Map<string, boolean[]>();

  describe(api: Api | undefined, message: Message): string {
    if (!api) return printRaw(message.body);
    // A sender leaves out the zeros at the end.
    const payload = Buffer.concat([message.body], ID_BYTES + api.messageSize);
    const declared = api.functions[payload.readUInt32LE()];
    if (!declared) return printRaw(message.body);
    try {
      const rest = payload.subarray(ID_BYTES);
      if (message.isFromClient) return this.request(declared, rest, message);
      return message.type === FrameType.response
        ? this.response(declared, rest, message)
        : (callback(declared, rest) ?? printRaw(message.body));
    } catch (cause) {
      if (cause instanceof Failure) return printRaw(message.body);
      throw cause;
    }
  }

  private request(declared: ApiFunction, payload: Buffer, { exchange }: Message): string {
    const { inputs, room } = decodeRequest(declared, payload);
    this.wanted.set(
      exchange,
      room.map((size) => size !== undefined),
    );
    const slots = inputsOf(declared);
    const sent = slots.filter(({ type }) => type.name !== "file");
    const values = Object.fromEntries(sent.map(({ name }, index) => [name, inputs[index] ?? 0]));
    return `${declared.name}(${printValues(slots, values)})`;
  }

  private response(declared: ApiFunction, payload: Buffer, { exchange }: Message): string {
    const wanted = [...(declared.result ? [true] : []), ...(this.wanted.get(exchange) ?? [])];
    this.wanted.delete(exchange);
    const slots = answerSlots(declared).filter((_slot, index) => wanted[index]);
    const values = printFrom(declared, slots, payload);
    return `${declared.name} returns${values && ` ${values}`}`;
  }
}

function callback(declared: ApiFunction, payload: Buffer): string | undefined {
  const slots = handlerSlots(declared);
  if (!slots) return undefined;
  const name =
    declared.role === "add"
      ? `event ${declared.name.replace(/^Add(.*)Handler$/, "$1")}`
      : `${declared.name} calls back `;
  return `${name}(${printFrom(declared, slots, payload.subarray(CONTEXT_BYTES))})`;
}

function printFrom({ span, doc }: ApiFunction, slots: readonly Slot[], payload: Buffer): string {
  const fields = slots.map((slot): Field => ({ ...slot, span, doc, direction: "OUT" }));
  return printValues(slots, decodeFields(fields, payload));
}

function printRaw(body: Buffer): string {
  const digits = body.toString("hex", 0, MOST_RAW_BYTES).replace(/(?:00)+$/, "");
  return `bytes ${digits || "00"}${body.subarray(MOST_RAW_BYTES).some(Boolean) ? "..." : ""}`;
}
