import { basename } from "node:path";
import { wholeOf } from "../../host/content.ts";
import type { Bundle, Part } from "../contents/inspector.ts";
import { appsOf, installedApps, systemOf } from "../contents/queries.ts";
import { LATEST_VERSION, VERSIONS, type Version } from "./format.ts";

const APP = "mkpatch";
const LIBRARY = "libComponent_patcher.so";
/** From its usage text, which stripping and renaming leave alone. The first mkpatch does not have it. */
const VERSIONS_READ = /mkpatch reads formats 1 to (\d+)/;
const MAX_LIBRARY_BYTES = 16 * 1024 * 1024;

/** The latest version that a device on this bundle is sure to read. It comes from an inspector with a spool. */
export function versionReadBy(bundle: Bundle): Version {
  // The device has some mkpatch, of which one app says nothing.
  if (!systemOf(bundle)) return 1;
  const apps = appsOf(bundle);
  const stated = [...installedApps(bundle).keys()].flatMap((name) => {
    return statedVersion(apps.get(name)) ?? (name === APP ? 1 : []);
  });
  const latest = Math.min(LATEST_VERSION, ...stated);
  return VERSIONS.find((version) => version === latest) ?? 1;
}

/** Nothing if the app holds no mkpatch, or is not in the bundle. */
function statedVersion(app: Part | undefined): number | undefined {
  const library = [...(app?.items.values() ?? [])].find(({ path }) => basename(path) === LIBRARY);
  if (!library?.content || library.size > MAX_LIBRARY_BYTES) return undefined;
  const text = wholeOf(library.content).toString("latin1");
  return text.includes("Usage: mkpatch") ? Number(VERSIONS_READ.exec(text)?.[1] ?? 1) : undefined;
}
