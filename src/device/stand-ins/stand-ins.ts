import { basename } from "node:path";
import type { BuiltApps } from "../../build/built-apps.ts";
import { fail } from "../../text/diagnostic.ts";
import { displayPath } from "../../text/paths.ts";
import { nearest, shortList } from "../../text/suggest.ts";
import { textIn } from "../basics/disk.ts";
import type { ServiceHost } from "../ipc/host.ts";
import type { Offer } from "../ipc/service.ts";
import type { DeviceLog } from "../log/device-log.ts";
import type { Store } from "../store/store.ts";
import { isOwnService } from "../supervisor/wiring.ts";
import { type AbsentServer, absentServers, namesOf } from "./absent.ts";
import { startBehaviour } from "./behaviour.ts";
import { Journal } from "./journal.ts";
import { modelFor } from "./models/models.ts";
import type { ScriptChoices } from "./scripts/choice.ts";
import { ScriptThread } from "./scripts/thread.ts";
import { StandIn } from "./stand-in.ts";
import type { Surroundings } from "./types.ts";

const MOST_LISTED = 20;

export interface StandInReport {
  readonly name: string;
  /** The path of its .api file. */
  readonly api: string;
  /** As `app.interface`. */
  readonly clients: readonly string[];
  readonly model?: string;
  readonly script?: string;
  /** The file, the script and the model, in words. */
  readonly summary: string;
}

interface RunningDevice {
  readonly device: { readonly log: DeviceLog; readonly store: Store };
  readonly services: ServiceHost;
}

interface Member {
  readonly standIn: StandIn;
  readonly report: StandInReport;
  readonly thread?: ScriptThread;
}

/** All the stand-ins of one run. */
export class StandIns {
  readonly journal: Journal;
  /** Those of scripts, each with its file and line. */
  readonly mistakes: Set<string> = new Set();
  private members = new Map<string, Member>();
  /** By the script's path. */
  private readonly threads = new Map<string, ScriptThread>();
  private readonly say: (message: string) => void;
  private lastReference = -1;

  constructor(
    private readonly powered: RunningDevice,
    private readonly scripts: ScriptChoices,
    private readonly cwd: string,
  ) {
    this.say = powered.device.log.voice("stand-in");
    this.journal = new Journal(this.say);
  }

  /** A change to any of these calls for `follow`. */
  get sources(): string[] {
    const { folder, named } = this.scripts;
    return [folder, ...[...named, ...this.scripts.inFolder()].map(({ path }) => path)];
  }

  list(): StandInReport[] {
    return Array.from(this.members.values(), ({ report }) => report);
  }

  find(name: string): StandIn {
    const all = Array.from(this.members.values(), ({ standIn }) => standIn);
    const ranked = [0, 1, 2].map((rank) => all.filter((standIn) => namesOf(standIn)[rank] === name));
    const matches = ranked.find((some) => some.length > 0) ?? [];
    if (matches.length > 1) {
      const choices = shortList(matches.map((standIn) => standIn.name));
      fail("unknown-name", `${matches.length} stand-ins are called '${name}'`, `name one of: ${choices}`);
    }
    return matches[0] ?? failNoStandIn(name, all);
  }

  /** Called before the apps are installed. A stand-in that is still wanted keeps its state. */
  async follow(apps: BuiltApps): Promise<void> {
    const absent = this.absentFrom(apps);
    this.checkScriptNames(absent);
    const earlier = this.members;
    const members = new Map<string, Member>();
    const offers = new Map<string, Map<string, Offer>>();
    for (const server of absent) {
      const script = this.scripts.pathFor(namesOf(server));
      const clients = server.clients.filter(({ optional }) => script || !optional);
      if (clients.length === 0) continue;
      const member = await this.memberFor({ ...server, clients }, script);
      members.set(server.name, member);
      for (const { app, name } of clients)
        offers.set(app, (offers.get(app) ?? new Map()).set(name, member.standIn.offerTo(name)));
    }
    this.members = members;
    this.powered.services.standIns = offers;

    // Only now, since a script may begin by calling on any other stand-in.
    const isNew = ({ standIn, thread }: Member): boolean => {
      const before = earlier.get(standIn.name);
      return before?.standIn !== standIn || before.thread !== thread;
    };
    const fresh = [...members.values()].filter(isNew);
    for (const { report } of fresh) this.say(`standing in for ${report.name} ${report.summary}`);
    for (const { standIn, thread } of fresh)
      standIn.script = await thread?.start(this.surroundingsOf(standIn));
    this.stopThreads(Array.from(members.values(), ({ thread }) => thread));
  }

  close(): void {
    this.stopThreads([]);
  }

  private absentFrom(apps: BuiltApps): AbsentServer[] {
    const { device, services } = this.powered;
    // A system takes the place of all that the device holds; an app joins it.
    const others = apps.isSystem ? [] : device.store.current.apps.keys();
    const present = new Set([...apps.clients.keys(), ...others]);
    const isPresent = (app: string): boolean => present.has(app);
    return absentServers(
      apps,
      (to) => ("app" in to && isPresent(to.app)) || isOwnService(to, services, isPresent),
    );
  }

  /** The folder may serve several apps and hold what scripts import, so only a likely slip is named there. */
  private checkScriptNames(absent: readonly AbsentServer[]): void {
    const known = absent.flatMap(namesOf);
    const stray = this.scripts.named.find(({ name }) => !known.includes(name));
    if (stray) failNoStandIn(stray.name, absent, "'--stand-in NAME=FILE' says which one a script is for");
    for (const { name, path } of this.scripts.inFolder()) {
      const match = known.includes(name) ? undefined : nearest(name, known);
      if (match)
        this.say(
          `${displayPath(path, this.cwd)} is not used: no stand-in has its name; did you mean '${match}'?`,
        );
    }
  }

  private async memberFor({ name, api, clients }: AbsentServer, script: string | undefined): Promise<Member> {
    const model = modelFor(api);
    let standIn = this.members.get(name)?.standIn;
    if (standIn?.api.hash !== api.hash) {
      standIn = new StandIn(name, api, this.journal, () => this.newReference());
      const report: Surroundings["report"] = ({ message }) =>
        this.say(`the model of ${name} cannot answer: ${message}`);
      standIn.model =
        model && (await startBehaviour(model.script, { ...this.surroundingsOf(standIn), report }));
    }
    const names = clients.map((client) => `${client.app}.${client.name}`);
    const helpers = [script && displayPath(script, this.cwd), model && `the model of ${model.name}`].filter(
      Boolean,
    );
    const summary = `(${basename(api.path)}), with ${helpers.join(" and ") || "automatic answers"}`;
    const report = { name, api: api.path, clients: names, model: model?.name, script, summary };
    return { standIn, report, thread: script === undefined ? undefined : this.threadFor(script) };
  }

  /** A script that has been edited starts afresh. */
  private threadFor(path: string): ScriptThread {
    const text = textIn(path) ?? "";
    const known = this.threads.get(path);
    if (known?.text === text) return known;
    known?.stop();
    const thread = new ScriptThread(path, text, {
      print: (line): void => this.say(`${basename(path)}: ${line}`),
      report: ({ file, line }, message): void => {
        const mistake = `${displayPath(file, this.cwd)}:${line}: error: ${message}`;
        this.mistakes.add(mistake);
        this.say(mistake);
      },
    });
    this.threads.set(path, thread);
    return thread;
  }

  private stopThreads(except: readonly (ScriptThread | undefined)[]): void {
    for (const [path, thread] of this.threads) {
      if (except.includes(thread)) continue;
      thread.stop();
      this.threads.delete(path);
    }
  }

  private surroundingsOf(own: StandIn): Omit<Surroundings, "report"> {
    const control: Surroundings["control"] = async (name, verb, args) => {
      const standIn = name === own.name ? own : this.find(name);
      return Reflect.apply(standIn[verb], standIn, args);
    };
    return {
      name: own.name,
      api: own.api,
      control,
      newReference: (): number => this.newReference(),
      log: this.say,
    };
  }

  private newReference(): number {
    this.lastReference += 2;
    return this.lastReference;
  }
}

function failNoStandIn(name: string, all: readonly Pick<AbsentServer, "name">[], ...hints: string[]): never {
  const names = shortList(
    all.map((each) => each.name),
    MOST_LISTED,
  );
  const known = all.length > 0 ? `the stand-ins are: ${names}` : "no client has an absent server";
  return fail("unknown-name", `there is no stand-in called '${name}'`, known, ...hints);
}
