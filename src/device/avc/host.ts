import { kindOfFile } from "../../bundle/format/frames.ts";
import { printHeader } from "../../bundle/format/header.ts";
import { writeChunksWhole } from "../../bundle/format/output-files.ts";
import { readSections } from "../../bundle/format/read-sections.ts";
import { type Chunks, chunksOf, onDisk } from "../../host/content.ts";
import { SECOND } from "../basics/clock.ts";
import { removeTree } from "../basics/disk.ts";
import { explain } from "../basics/problems.ts";
import { nodeAt, textOf } from "../config/nodes.ts";
import type { ConfigTrees } from "../config/trees.ts";
import type { DeviceLog } from "../log/device-log.ts";
import type { Store } from "../store/store.ts";
import { refuseFirmware } from "../store/unpack.ts";
import { bindingsOf } from "../supervisor/settings.ts";
import type { Updater } from "../update/updater.ts";
import type { ConnectorHost, JobProblem } from "./connector.ts";
import type { Job, Records } from "./records.ts";

const DEFAULT_ACTIVITY_SECONDS = 20;

interface DeviceParts {
  readonly store: Store;
  readonly trees: ConfigTrees;
  readonly updater: Updater;
  readonly log: DeviceLog;
  reboot(): Promise<void>;
}

export function usesConnector(device: DeviceParts, app: string): boolean {
  const bindings = bindingsOf(nodeAt(device.trees.system, "apps", app));
  return [...bindings.values()].some(({ service }) => service === "le_avc");
}

/** What the connector needs of the rest of the device. */
export function connectorHost(device: DeviceParts, records: Records): ConnectorHost {
  const { store, trees } = device;
  const packOf = ({ pack, app = "" }: Job): Chunks => {
    if (pack) return chunksOf(onDisk(records.packPath(pack)));
    store.requireApp(app);
    return [printHeader({ command: "removeApp", name: app })];
  };
  return {
    async carryOut(job): Promise<JobProblem | undefined> {
      try {
        const update = await device.updater.install({ pack: packOf(job) });
        const message = update.problems.map((problem) => problem.message).join("; ");
        return update.error && { code: update.error === "BAD_PACKAGE" ? "BAD_PACKAGE" : "INTERNAL", message };
      } catch (cause) {
        return { code: "INTERNAL", message: explain(cause) };
      }
    },
    reboot: () => device.reboot(),
    isInstalled: (app) => store.current.apps.has(app),
    hasClients: () => [...store.current.apps.keys()].some((app) => usesConnector(device, app)),
    activityTimeout(): number {
      const seconds = Number(textOf(nodeAt(trees.system, "apps", "avcService", "modemActivityTimeout")));
      return (seconds > 0 ? seconds : DEFAULT_ACTIVITY_SECONDS) * SECOND;
    },
    log: device.log.voice("avc"),
  };
}

/** Keeps a copy on the server's side. Only the first header is read, so a test can queue a damaged pack. */
export async function receivePack(records: Records, content: Chunks): Promise<Job> {
  const pack = records.newPackName();
  const file = records.packPath(pack);
  const size = await writeChunksWhole(file, content);
  try {
    if (kindOfFile(file) === "patch") return { kind: "system", pack, size };
    for await (const { header } of readSections(file)) {
      if (header.command === "updateSystem") return { kind: "system", pack, size };
      if (header.command === "updateFirmware") break;
      return { kind: header.command === "updateApp" ? "app" : "uninstall", app: header.name, pack, size };
    }
    return refuseFirmware();
  } catch (cause) {
    removeTree(file);
    throw cause;
  }
}
