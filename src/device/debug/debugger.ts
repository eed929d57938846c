import { rmSync } from "node:fs";
import { join, relative } from "node:path";
import { linkageOf } from "../../elf/queries.ts";
import { fail } from "../../text/diagnostic.ts";
import { shortList } from "../../text/suggest.ts";
import { ifPresent } from "../basics/disk.ts";
import type { Device } from "../device.ts";
import { SANDBOX_OWN_FOLDER } from "../supervisor/launch.ts";
import { appSettings, type ProcessSettings, withClients } from "../supervisor/settings.ts";
import { requireTool } from "../supervisor/tools.ts";
import type { Aid, Extras, Site, Start } from "../supervisor/workbench.ts";
import { attachCommand, type SourcePlaces } from "./attach.ts";
import { emulatorStub, Gate, gdbserverStub, type Stub } from "./gate.ts";

interface Subject {
  readonly app: string;
  readonly process: string;
  readonly gate: Gate;
  start?: Start;
}

/** Has chosen processes wait for a debugger each time that they start. */
export class Debugger implements Aid {
  /** From runtime/sdk/src/basics/debugger.c. */
  readonly mark: RegExp = /^Process \d+ awaits a debugger\.$/;
  private readonly subjects: Subject[] = [];
  private readonly say: (message: string) => void;

  constructor(
    private readonly device: Device,
    private readonly stopping: AbortSignal,
    private readonly sources: () => SourcePlaces,
  ) {
    this.say = device.log.voice("debug");
  }

  get apps(): string[] {
    return this.subjects.map(({ app }) => app);
  }

  /** `name` is an app's, for its first process, or `app/process`. Port 0 is any that is free. */
  async add(name: string, port: number): Promise<void> {
    const [app = "", ...rest] = name.split("/");
    this.device.store.requireApp(app);
    const names = appSettings(this.device.trees.system, app).processes.map((settings) => settings.name);
    const first = names[0] ?? fail("no-process", `app '${app}' runs no process to debug`);
    const process = rest.join("/") || first;
    if (!names.includes(process)) {
      fail("no-process", `app '${app}' has no process '${process}'`, `it has ${shortList(names)}`);
    }
    if (rest.length === 0 && names.length > 1) {
      this.say(`'${first}' is the first process of '${app}'; --debug ${app}/${names[1]} chooses the next`);
    }
    if (this.subjectOf(app, process)) return;
    const gate = new Gate((problem) => this.say(`${app}/${process}: ${problem}`));
    await gate.open(port, this.stopping);
    this.subjects.push({ app, process, gate });
  }

  extrasFor(start: Start): Extras {
    const { site, settings, emulation } = start;
    // A client cannot kick while it waits for a server that stands at a breakpoint.
    const holdsWatchdog = withClients(this.device.trees.system, new Set(this.apps)).has(site.app.name);
    const subject = this.subjectOf(site.app.name, settings.name);
    if (!subject) return { holdsWatchdog };
    if (!linkageOf(start.executable)?.needed.includes("liblegato.so")) {
      fail(
        "cannot-debug",
        "--debug needs a program that is built on the SDK, and this is a script or a foreign one",
      );
    }
    subject.start = start;
    if (!emulation) {
      requireTool("gdbserver", "gdbserver", site.variables);
      return { holdsWatchdog, environment: { LE_AWAIT_DEBUGGER: String(process.pid) } };
    }
    const name = `stub-${this.subjects.indexOf(subject)}`;
    const socket = join(site.ipcFolder, name);
    rmSync(socket, { force: true });
    this.offer(subject, start, emulatorStub(socket));
    // A socket's address has to be short.
    const fromHome = relative(site.layout.writeable(site.app.name), socket);
    return {
      holdsWatchdog,
      emulatorOptions: ["-g", site.root?.isSandbox ? join(SANDBOX_OWN_FOLDER, name) : fromHome],
    };
  }

  hear({ app, variables, ipcFolder }: Site, settings: ProcessSettings, line: string): void {
    const subject = this.subjectOf(app.name, settings.name);
    if (!subject?.start) return;
    const gdbserver = requireTool("gdbserver", "gdbserver", variables);
    this.offer(subject, subject.start, gdbserverStub(gdbserver, Number(/\d+/.exec(line)), ipcFolder));
  }

  private subjectOf(app: string, process: string): Subject | undefined {
    return this.subjects.find((subject) => subject.app === app && subject.process === process);
  }

  private offer({ app, process, gate }: Subject, start: Start, stub: Stub): void {
    const { store } = this.device;
    const { address } = gate;
    const attachment = {
      address,
      appFolder: store.layout.app(store.requireApp(app)),
      sources: this.sources(),
    };
    const serve: Stub = (socket, complain) => {
      // The next debugger finds the process in its event loop, and must not wait for it to get there.
      socket.on("close", () => {
        if (gate.stub === serve) ifPresent(() => attachCommand(start, { ...attachment, isFresh: false }));
      });
      stub(socket, complain);
    };
    gate.stub = serve;
    const command = attachCommand(start, { ...attachment, isFresh: true });
    this.say(
      `${app}/${process} waits for a debugger at ${address}, with its watchdog held. To attach:\n${command}`,
    );
  }
}
