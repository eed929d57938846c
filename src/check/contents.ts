import { posix } from "node:path";
import { libraryFileOf } from "../model/runtime.ts";
import type { App, Component, FileMapping } from "../model/types.ts";
import { type Span, startOf } from "../text/diagnostic.ts";

/** Something that an app's processes find in their file system. */
export interface Item {
  /** From the app's root, in plain form. */
  readonly path: string;
  readonly isFolder: boolean;
  /** `device` for a required item; else the part of the bundle that holds it. */
  readonly store: "read-only" | "writeable" | "device";
  /** Absent for what is built. */
  readonly mapping?: FileMapping;
  /** The app's own definition lists it, rather than a component's. */
  readonly isOwn?: boolean;
  /** In words. */
  readonly what: string;
  readonly span: Span;
}

export function contentsOf(app: App): Item[] {
  const built = (path: string, what: string, span: Span): Item => {
    return { path, isFolder: false, store: "read-only", what, span };
  };
  const compiled = app.components.filter((component) => component.sources.length > 0);
  return [
    ...app.executables.map(({ name, span }) =>
      built(`/bin/${name}`, `the executable '${name}'`, span ?? app.span),
    ),
    // Two components of one name are another rule's business.
    ...Array.from(new Map(compiled.map(({ name, file }) => [name, file])), ([name, file]) => {
      return built(`/lib/${libraryFileOf(name)}`, `the library of '${name}'`, startOf(file));
    }),
    ...app.components.flatMap(listedBy),
    ...listedBy(app).map((item) => ({ isOwn: true, ...item })),
  ];
}

function listedBy({ bundles, requires }: App | Component): Item[] {
  return [
    ...[...bundles.files, ...bundles.binaries].map((mapping) => bundled(mapping, false)),
    ...bundles.dirs.map((mapping) => bundled(mapping, true)),
    ...[...requires.files, ...requires.devices].map((mapping) => itemOf(mapping, false, "device")),
    ...requires.dirs.map((mapping) => itemOf(mapping, true, "device")),
  ];
}

/** The folders that hold `path`, innermost first. */
export function foldersAbove(path: string): string[] {
  const parent = posix.dirname(path);
  const folders: string[] = [];
  for (let folder = parent; path !== "/" && folders.at(-1) !== "/"; folder = posix.dirname(folder))
    folders.push(folder);
  return folders;
}

/** Where `path`, which lies below the bundled `folder`, comes from on this machine. */
export function sourceWithin(folder: Item, path: string): string {
  return posix.join(folder.mapping?.source ?? "", posix.relative(folder.path, path));
}

function bundled(mapping: FileMapping, isFolder: boolean): Item {
  return itemOf(mapping, isFolder, mapping.permissions.write ? "writeable" : "read-only");
}

function itemOf(mapping: FileMapping, isFolder: boolean, store: Item["store"]): Item {
  const { source, destination, span } = mapping;
  const what = store === "device" ? `the device's '${source}'` : `'${source}'`;
  return { path: posix.resolve("/", destination), isFolder, store, mapping, what, span };
}
