import type { Api } from "../../model/api/types.ts";
import type { Device } from "../device.ts";
import type { ProcessSettings } from "../supervisor/settings.ts";
import type { Aid, Extras, Site } from "../supervisor/workbench.ts";
import { Decoder } from "./decoder.ts";

/**
 * Logs the messages between apps. Clients report them (runtime/sdk/src/messaging/trace.c): the device cannot stand
 * between two apps, since it could not pass their descriptors on.
 */
export class Tracer implements Aid {
  // biome-ignore lint/suspicious/noControlCharactersInRegex: no text of an app's has this one
  readonly mark: RegExp = /\x1eIPC\t/;
  /** The digits so far of a message that takes several lines, by thread. */
  private readonly unfinished = new Map<string, string>();
  private readonly decoder = new Decoder();
  private readonly say: (message: string) => void;

  constructor(
    private readonly device: Device,
    private readonly apiWithHash: (hash: string) => Api | undefined,
  ) {
    this.say = device.log.voice("trace");
  }

  extrasFor(): Extras {
    return { environment: { LE_IPC_TRACE: "1" } };
  }

  hear({ app }: Site, _settings: ProcessSettings, line: string): void {
    const [, thread = "", client = "", protocol = "", direction, type, transaction, length, part] =
      line.split("\t");
    const binding = app.bindings.get(client);
    if (!binding || !("app" in binding) || !this.device.store.current.apps.has(binding.app)) return;
    const digits = (this.unfinished.get(thread) ?? "") + part;
    if (digits.length < 2 * Number(length)) {
      this.unfinished.set(thread, digits);
      return;
    }
    this.unfinished.delete(thread);

    const isFromClient = direction === "out";
    const text = this.decoder.describe(this.apiWithHash(protocol), {
      isFromClient,
      type: Number(type),
      exchange: `${thread} ${client} ${transaction}`,
      body: Buffer.from(digits, "hex"),
    });
    this.say(`${app.name} ${isFromClient ? "->" : "<-"} ${binding.app}.${binding.service}: ${text}`);
  }
}
