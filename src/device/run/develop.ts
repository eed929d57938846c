import type { BuiltApps } from "../../build/built-apps.ts";
import type { BuildResult } from "../../build/types.ts";
import { afterBuild, type Watched, type Watcher } from "../../build/watch.ts";
import { readFrames } from "../../bundle/format/frames.ts";
import type { Header } from "../../bundle/format/header.ts";
import { chunksOf, onDisk } from "../../host/content.ts";
import { Failure } from "../../text/diagnostic.ts";
import { explain } from "../basics/problems.ts";
import type { Device } from "../device.ts";
import type { Powered } from "../power.ts";
import type { KeepRunning } from "../update/states.ts";

export interface TimedBuild extends Watched, Pick<BuildResult, "outputs"> {
  /** Of a build that has succeeded. */
  readonly apps?: BuiltApps;
}

/** Work in progress is never on probation: a crash should stop the app, not bring back its last version. */
export async function installForDevelopment(
  device: Device,
  pack: string,
  keepRunning?: KeepRunning,
): Promise<void> {
  const header = await firstHeader(pack);
  if (header?.command !== "updateSystem" || header.md5 !== device.store.current.md5) {
    const update = await device.updater.install({
      pack: chunksOf(onDisk(pack)),
      onlyChanged: true,
      keepRunning,
    });
    if (update.error) throw new Failure(update.problems);
  }
  if (device.probation.isOn) device.probation.pass();
}

/** An app that is run by itself is wanted at once, even if it starts manually. */
export async function appsWantedBy(pack: string): Promise<string[]> {
  const header = await firstHeader(pack);
  return header?.command === "updateApp" ? [header.name] : [];
}

async function firstHeader(pack: string): Promise<Header | undefined> {
  return (await readFrames(pack))[0]?.header;
}

/** Adds what the stand-ins were made from. */
export function withScripts(watched: Watched, { standIns }: Device): Watched {
  return { ...watched, sources: [...watched.sources, ...(standIns?.sources ?? [])] };
}

/** Until the device stops, builds again after each edit, and installs what has changed. */
export async function keepUpToDate(
  { device, stopping }: Powered,
  watcher: Watcher,
  first: TimedBuild,
  rebuild: () => Promise<TimedBuild>,
  keepRunning?: KeepRunning,
): Promise<void> {
  const say = device.log.voice("watch");
  let watched: Watched = first;
  while (await watcher.untilChanged(withScripts(watched, device), stopping)) {
    watched = { ...watched, versions: undefined, startedAt: Date.now() };
    try {
      const build = await rebuild();
      const [pack] = build.outputs;
      watched = afterBuild(watched, build);
      if (build.apps) await device.standIns?.follow(build.apps);
      if (pack) await installForDevelopment(device, pack, keepRunning);
      else if (!stopping.aborted) say("the build failed; the apps go on as they were");
    } catch (cause) {
      if (!stopping.aborted) say(explain(cause));
    }
  }
}
