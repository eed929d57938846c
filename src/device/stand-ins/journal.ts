import type { ApiFunction } from "../../model/api/types.ts";
import { inputsOf } from "../ipc/marshal.ts";
import type { Values } from "../ipc/scalars.ts";
import { printSlot, printValues } from "./print.ts";
import type { CallRecord } from "./types.ts";
import { answerSlots, handlerSlots } from "./values.ts";

const MOST_CALLS = 10_000;

/** Keeps the latest calls to all stand-ins, and logs each call and each call back. */
export class Journal {
  readonly calls: CallRecord[] = [];

  constructor(private readonly log: (message: string) => void) {}

  begin(standIn: string, app: string, { name }: ApiFunction, inputs: Values): CallRecord {
    const record = { time: new Date().toISOString(), standIn, app, function: name, arguments: inputs };
    if (this.calls.push(record) > MOST_CALLS) this.calls.shift();
    return record;
  }

  finish(record: CallRecord, declared: ApiFunction, answer: Values): void {
    record.answer = answer;
    const parts = answerSlots(declared).map((slot, index) => {
      const isResult = index === 0 && declared.result;
      return isResult ? printSlot(slot, answer[slot.name] ?? 0) : printValues([slot], answer);
    });
    const call = `${declared.name}(${printValues(inputsOf(declared), record.arguments)})`;
    this.log(
      `${record.app} -> ${record.standIn}: ${call}${parts.length > 0 ? ` = ${parts.join(", ")}` : ""}`,
    );
  }

  noteCallback(standIn: string, app: string, declared: ApiFunction, values: Values): void {
    const { name, role } = declared;
    const what = role === "add" ? `event ${name.replace(/^Add|Handler$/g, "")}` : `callback of ${name}`;
    this.log(`${app} <- ${standIn}: ${what}(${printValues(handlerSlots(declared) ?? [], values)})`);
  }
}
