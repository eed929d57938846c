import { dirname, normalize, resolve } from "node:path";
import { entriesOf, type MappingEntry, type Section, type Word, within } from "../syntax/definition/tree.ts";
import { type Diagnostic, error, joinSpans } from "../text/diagnostic.ts";
import { sortedBy } from "../text/order.ts";
import { isWithin } from "../text/paths.ts";
import { isAtLeast, type Release } from "../toolchain/release.ts";
import { expand, search, uncheckedPath } from "./paths.ts";
import type { Reader } from "./reader.ts";
import type { Bundles, FileMapping, Permissions, Requirements } from "./types.ts";

const NONE: Permissions = { read: false, write: false, execute: false };
const READ_ONLY: Permissions = { ...NONE, read: true };

/** The only places on a device where an app may be given rights over a required file. */
const SHAREABLE = ["/home/root/", "/mnt/flash/"];
/** They hold the sandboxes themselves. */
const UNMOUNTABLE = ["/legato", "/mnt/flash", "/mnt/flash/legato"];

export function readPermissions(word: Word | undefined, fallback: Permissions, reader: Reader): Permissions {
  if (!word) return fallback;
  if (!/^\[[rwx]+\]$/.test(word.text)) {
    reader.report(
      error(
        "invalid-permissions",
        `write r, w or x between the brackets, as in [rw], not ${word.text}`,
        word.span,
      ),
    );
    return fallback;
  }
  return { read: word.text.includes("r"), write: word.text.includes("w"), execute: word.text.includes("x") };
}

/** Sources are relative to `file`, even in text that it includes. `onMissing` hears of those that do not exist. */
export function readBundles(
  sections: readonly Section[],
  file: string,
  reader: Reader,
  onMissing: (problem: Diagnostic, path: string) => void = (problem): void => reader.report(problem),
): Bundles {
  const block = within(sections, "bundles");
  const read = (name: string, kind: "file" | "directory"): FileMapping[] => {
    const wanted = {
      what: kind === "file" ? "bundled file" : "bundled folder",
      kind,
      folders: [dirname(file)],
    };
    const mappings = entriesOf(block, name, "mappings").flatMap((entry) => {
      const source = expand(entry.source, reader);
      const mapping = readMapping(entry, source, READ_ONLY, reader);
      const found = mapping && search(entry.source, wanted, reader, source);
      const isMadeByBuild = isWithin(reader.options.workDir, source);
      if (typeof found === "object" && !isMadeByBuild) onMissing(found, resolve(dirname(file), source));
      if (mapping?.permissions.write && mapping.permissions.execute && isFrom("17.05", reader)) {
        reject(
          entry.permissions,
          "since Legato 17.05 a bundled file cannot be both writable and executable; drop w or x",
          reader,
        );
      }
      return mapping ? [{ ...mapping, source: resolve(dirname(file), source) }] : [];
    });
    return inOrder(mappings, reader);
  };
  return { files: read("file", "file"), dirs: read("dir", "directory"), binaries: read("binary", "file") };
}

export function readDeviceNeeds(sections: readonly Section[], reader: Reader): Omit<Requirements, "modules"> {
  const block = within(sections, "requires");
  const read = (name: "file" | "dir" | "device"): FileMapping[] => {
    const fallback = name === "device" && !isFrom("18.09", reader) ? READ_ONLY : NONE;
    const mappings = entriesOf(block, name, "mappings").flatMap((entry) => {
      const mapping = readMapping(entry, uncheckedPath(entry.source, reader), fallback, reader);
      if (mapping) checkRequired(name, entry, mapping, reader);
      return mapping ?? [];
    });
    return inOrder(mappings, reader);
  };
  return { files: read("file"), dirs: read("dir"), devices: read("device") };
}

function readMapping(
  entry: MappingEntry,
  source: string,
  fallback: Permissions,
  reader: Reader,
): FileMapping | undefined {
  const written = uncheckedPath(entry.destination, reader);
  const destination = written.endsWith("/") ? written + source.slice(source.lastIndexOf("/") + 1) : written;
  if (!source) return rejectPath(entry.source, "this source is empty", reader);
  if (!destination)
    return rejectPath(entry.destination, "this destination is empty; '/' is the app's root", reader);
  if (/^\.\.(?:\/|$)/.test(normalize(`./${destination}`))) {
    return rejectPath(entry.destination, "this destination leads out of the app; remove the '..'", reader);
  }
  const permissions = readPermissions(entry.permissions, fallback, reader);
  return { source, destination, permissions, span: joinSpans(entry.source.span, entry.destination.span) };
}

function checkRequired(
  kind: string,
  entry: MappingEntry,
  { source, permissions }: FileMapping,
  reader: Reader,
): void {
  const plain = resolve("/", source);
  if (source.endsWith("/")) rejectPath(entry.source, "a required path cannot end in '/'; remove it", reader);
  else if (kind === "dir" && UNMOUNTABLE.includes(plain) && isFrom("18.09", reader)) {
    rejectPath(
      entry.source,
      `since Legato 18.09 '${plain}' cannot be required whole; name a folder inside it`,
      reader,
    );
  }
  if (kind === "device" && permissions.execute)
    reject(entry.permissions, "a device cannot be executable; drop the x", reader);
  if (kind !== "device" && !SHAREABLE.some((folder) => source.startsWith(folder))) {
    reject(
      entry.permissions,
      `permissions can be set only below ${SHAREABLE.join(" and ")}; remove them`,
      reader,
    );
  }
}

function reject(permissions: Word | undefined, message: string, reader: Reader): void {
  if (permissions) reader.report(error("invalid-permissions", message, permissions.span));
}

function rejectPath(word: Word, message: string, reader: Reader): undefined {
  const notes = reader.scope.unsetIn(word).map((name) => ({ message: `$${name} is not set` }));
  reader.report(error("invalid-path", message, word.span, { notes }));
  return undefined;
}

function isFrom(first: Release, { options }: Reader): boolean {
  return isAtLeast(options.sdk.release, first);
}

/** By destination, then source, or before 17.08 as written. Of identical pairs the first is kept. */
function inOrder(mappings: readonly FileMapping[], reader: Reader): FileMapping[] {
  const keyOf = (mapping: FileMapping): string => `${mapping.destination}\0${mapping.source}`;
  const firsts = new Map(mappings.toReversed().map((mapping) => [keyOf(mapping), mapping]));
  const kept = mappings.filter((mapping) => firsts.get(keyOf(mapping)) === mapping);
  return isFrom("17.08", reader) ? sortedBy(kept, keyOf) : kept;
}
