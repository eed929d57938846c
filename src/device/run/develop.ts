import type { BuiltApps } from "../../build/built-apps.ts";
import type { BuildResult } from "../../build/types.ts";
import { readFrames } from "../../bundle/frames.ts";
import type { Header } from "../../bundle/header.ts";
import { chunksOf, onDisk } from "../../host/content.ts";
import { Failure } from "../../text/diagnostic.ts";
import type { Device } from "../device.ts";
import type { Powered } from "../power.ts";
import { explain } from "../problems.ts";
import { untilChanged } from "./watch.ts";

/** One build, and when it began to read its sources. */
export interface TimedBuild extends Pick<BuildResult, "outputs" | "sources"> {
  readonly startedAt: number;
  /** Of a build that has succeeded. */
  readonly apps?: BuiltApps;
}

/** Work in progress is never on probation: a crash should stop the app, not bring back its last version. */
export async function installForDevelopment(device: Device, pack: string): Promise<void> {
  const header = await firstHeader(pack);
  if (header?.command !== "updateSystem" || header.md5 !== device.store.current.md5) {
    const update = await device.updater.install({ pack: chunksOf(onDisk(pack)), onlyChanged: true });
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

/** Until the device stops, builds again after each edit, and installs what has changed. */
export async function keepUpToDate(
  { device, stopping }: Powered,
  first: TimedBuild,
  rebuild: () => Promise<TimedBuild>,
): Promise<void> {
  const say = device.log.voice("watch");
  let { sources, startedAt } = first;
  while (await untilChanged([...sources, ...(device.standIns?.sources ?? [])], startedAt, stopping)) {
    startedAt = Date.now();
    try {
      const build = await rebuild();
      const [pack] = build.outputs;
      // A build that stops early has not looked at everything that matters.
      sources = pack ? build.sources : [...new Set([...sources, ...build.sources])];
      if (build.apps) await device.standIns?.follow(build.apps);
      if (pack) await installForDevelopment(device, pack);
      else if (!stopping.aborted) say("the build failed; the apps go on as they were");
    } catch (cause) {
      if (!stopping.aborted) say(explain(cause));
    }
  }
}
