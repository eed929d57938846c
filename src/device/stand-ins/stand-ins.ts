import type { BuiltApps } from "../../build/built-apps.ts";
import type { Offer } from "../ipc/service.ts";
import type { Powered } from "../power.ts";
import { isOwnService } from "../supervisor/wiring.ts";
import { type AbsentServer, absentServers } from "./absent.ts";
import { Journal } from "./journal.ts";
import { StandIn } from "./stand-in.ts";

/** All the stand-ins of one run. */
export class StandIns {
  readonly journal: Journal;
  private readonly members = new Map<string, StandIn>();
  private readonly say: (message: string) => void;
  private lastReference = -1;

  constructor(private readonly powered: Powered) {
    this.say = powered.device.log.voice("stand-in");
    this.journal = new Journal(this.say);
  }

  /** Called before the apps are installed. A stand-in that is still wanted keeps its state. */
  async follow(apps: BuiltApps): Promise<void> {
    const offers = new Map<string, Map<string, Offer>>();
    for (const server of this.absentFrom(apps)) {
      const clients = server.clients.filter(({ optional }) => !optional);
      if (clients.length === 0) continue;
      const { offer } = this.standInFor(server);
      for (const { app, name } of clients) offers.set(app, (offers.get(app) ?? new Map()).set(name, offer));
    }
    this.powered.services.standIns = offers;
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

  private standInFor({ name, api }: AbsentServer): StandIn {
    const known = this.members.get(name);
    if (known?.api.hash === api.hash) return known;
    const standIn = new StandIn(name, api, this.journal, () => (this.lastReference += 2));
    this.members.set(name, standIn);
    this.say(`standing in for ${name} (${api.name}.api)`);
    return standIn;
  }
}
