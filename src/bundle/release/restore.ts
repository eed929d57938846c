import { fail } from "../../text/diagnostic.ts";
import type { Bundle, Part } from "../contents/inspector.ts";
import {
  type AppPart,
  appsOf,
  isPackedByUs,
  isSameItem,
  isSigned,
  mtimeOf,
  systemOf,
  systemVersion,
  textOf,
  toEntry,
} from "../contents/queries.ts";
import { dataEntry } from "../format/entry.ts";
import { frameChunks } from "../format/frames.ts";
import { isPlaceholder } from "../format/header.ts";
import { PROPERTIES_FILE } from "../format/properties.ts";
import { writePack } from "../format/write-pack.ts";

/**
 * Writes `delta` with the apps of `old` in place of its placeholders. An app's md5 covers neither the time in
 * its tar headers nor Legato's version in its info.properties, so both are taken from the new system.
 * `old` comes from an inspector with a spool.
 */
export function writeRestored(old: Bundle, delta: Bundle, file: string): Promise<number> {
  const system = systemOf(delta);
  const oldApps = appsOf(old);
  const parts = delta.parts.map((part) => {
    const { header } = part;
    if (header.command !== "updateApp" || !isPlaceholder(header)) return frameChunks(part);
    const app = oldApps.get(header.name);
    if (app?.header.md5 !== header.md5 || isPlaceholder(app.header)) {
      const message = `${old.file} does not hold app '${header.name}' (${header.md5}), which the update leaves out`;
      fail("wrong-base", message, "give the full bundle that the update was made from");
    }
    if (!system || !needsRepacking(app, system)) return frameChunks(app);
    const properties = dataEntry(
      PROPERTIES_FILE,
      restoredProperties(app, system),
      app.items.get(PROPERTIES_FILE)?.mode,
    );
    const entries = [...app.items.values()].map((item) =>
      item.path === PROPERTIES_FILE ? properties : toEntry(item),
    );
    return { header: app.header, entries };
  });
  return writePack(file, parts, { mtime: system && mtimeOf(system) });
}

/** Whether the files of `next` come back from `old`, which has the same md5, and the new system. */
export function canRestore(old: AppPart, next: AppPart, system: Part): boolean {
  if (isPlaceholder(old.header)) return true;
  const others = [...next.items.values()].filter(({ path }) => path !== PROPERTIES_FILE);
  return (
    old.items.size === next.items.size &&
    others.every((item) => isSameItem(item, old.items.get(item.path))) &&
    restoredProperties(old, system) === textOf(next, PROPERTIES_FILE)
  );
}

function needsRepacking(app: Part, system: Part): boolean {
  const isNewTime = isPackedByUs(system) && !(isPackedByUs(app) && mtimeOf(app) === mtimeOf(system));
  return !isSigned(app) && (isNewTime || restoredProperties(app, system) !== textOf(app, PROPERTIES_FILE));
}

function restoredProperties(app: Part, system: Part): string {
  const text = textOf(app, PROPERTIES_FILE) ?? "";
  return text.replace(/(?<=^legato\.version=).*/m, (version) => systemVersion(system).legato ?? version);
}
