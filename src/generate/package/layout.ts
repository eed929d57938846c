import { basename, join } from "node:path";
import type { Api } from "../../model/api/types.ts";
import type { App, FileMapping } from "../../model/types.ts";

/** Where the parts of an app lie in its binary package. Paths are relative to the package's root. */
export interface PackageLayout {
  /** Executables and libraries, then the app's own `binary:` items. */
  readonly binaries: readonly Packed[];
  readonly files: readonly Packed[];
  readonly dirs: readonly Packed<FileMapping>[];
  /** The .api file of each interface. */
  readonly apiPaths: ReadonlyMap<Api, string>;
  /** Those, and all that they import: the file on this machine for each path. */
  readonly apiFiles: ReadonlyMap<string, string>;
}

export interface Packed<Mapping = Pick<FileMapping, "destination" | "permissions">> {
  readonly path: string;
  readonly mapping: Mapping;
}

const RUNNABLE = { read: true, write: false, execute: true };

/** `programs` are the destinations of what was compiled, such as `/bin/server`. */
export function layOutPackage(app: App, programs: readonly string[]): PackageLayout {
  const owners = [...app.components, app].map(({ bundles }) => bundles);
  const built = programs.map((destination) => ({ destination, permissions: RUNNABLE }));
  const binaries = [...built, ...app.bundles.binaries].map(asStaged);
  const files = owners.flatMap((bundles) => bundles.files).map(asStaged);
  const dirs = owners.flatMap((bundles) => bundles.dirs).map(asStaged);
  const all = [...binaries, ...files, ...dirs];
  // A folder is read back whole, so one that other items are bundled into needs a copy of its own.
  const apart = dirs.map((dir, index) => {
    const isShared = all.some((other) => other !== dir && `${other.path}/`.startsWith(`${dir.path}/`));
    return isShared ? { ...dir, path: `folders/${index}` } : dir;
  });
  return { binaries, files, dirs: apart, ...layOutApis(app) };
}

function asStaged<Mapping extends Packed["mapping"]>(mapping: Mapping): Packed<Mapping> {
  const area = mapping.permissions.write ? "writeable" : "read-only";
  return { path: join(area, mapping.destination, "."), mapping };
}

/** An import is looked for beside its importer, so files of one name go to folders of their own. */
function layOutApis({ endpoints, components }: App): Pick<PackageLayout, "apiPaths" | "apiFiles"> {
  const apiPaths = new Map<Api, string>();
  const apiFiles = new Map<string, string>();
  const uses = [...endpoints, ...components.flatMap(({ interfaces }) => interfaces)];
  for (const api of new Set(uses.flatMap((use) => use.api ?? []))) {
    const needed = [...withImports(api)].map(({ path }) => path);
    const fits = needed.every((file) => (apiFiles.get(`interfaces/${basename(file)}`) ?? file) === file);
    const folder = fits ? "interfaces" : `interfaces/${apiPaths.size}`;
    for (const file of needed) apiFiles.set(`${folder}/${basename(file)}`, file);
    apiPaths.set(api, `${folder}/${basename(api.path)}`);
  }
  return { apiPaths, apiFiles };
}

function withImports(api: Api): Set<Api> {
  const all = new Set([api]);
  for (const { imports } of all) for (const imported of imports) all.add(imported.api);
  return all;
}
