import { dirname, join, resolve } from "node:path";
import { COMPONENT_FILE } from "../model/component.ts";
import type { Model } from "../model/types.ts";
import { PROJECT_FILE } from "../project/file/find.ts";
import { fail } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import type { Site } from "./site.ts";

/** The kinds of file that can be a parent, innermost first. */
const NESTING = [".cdef", ".adef", ".sdef"] as const;
export type ParentKind = (typeof NESTING)[number];

const WANTED: Readonly<Record<ParentKind, string>> = {
  ".cdef": `a component's folder or its ${COMPONENT_FILE}`,
  ".adef": "an .adef file",
  ".sdef": "an .sdef or .sinc file",
};

/** The one that the user names. */
export function namedParent(name: string, kind: ParentKind, { draft, cwd }: Site): string {
  const named = resolve(cwd, name);
  const candidates = [named, named + kind, ...(kind === ".cdef" ? [join(named, COMPONENT_FILE)] : [])];
  const fits = (path: string): boolean => path.replace(/\.sinc$/, ".sdef").endsWith(kind);
  const found = candidates.find((path) => fits(path) && draft.files.kind(path) === "file");
  if (found) return found;
  const fault = draft.files.kind(named) === "missing" ? "does not exist" : "cannot be the parent";
  return fail("unknown-parent", `'${named}' ${fault}`, `--in takes ${WANTED[kind]} here`);
}

/** Those in the nearest folder that has any, or else the parts of the nearest app or system. */
export async function parentsAround(start: string, kind: ParentKind, site: Site): Promise<string[]> {
  const { files } = site.draft;
  for (const folder of foldersAbove(start, site)) {
    const paths = files.list(folder).flatMap((name) => (name.startsWith(".") ? [] : join(folder, name)));
    const systems = paths.includes(join(folder, PROJECT_FILE)) ? site.systemsOf(folder) : [];
    for (const outer of NESTING.slice(NESTING.indexOf(kind))) {
      const isListed = outer === ".sdef" && systems.length > 0;
      const found = isListed ? [...systems] : paths.filter((path) => path.endsWith(outer));
      if (found.length === 0) continue;
      if (outer === kind) return found;
      const parts = new Set<string>();
      for (const path of found)
        for (const part of partsOf((await site.load(path)).model, kind)) parts.add(part);
      return [...parts].filter((part) => isWithin(folder, part));
    }
  }
  return [];
}

function partsOf({ root, components }: Model, kind: ParentKind): string[] {
  if (kind === ".cdef") return components.flatMap(({ file, sources }) => (sources.length > 0 ? file : []));
  return root?.kind === "system" ? root.system.apps.map(({ file }) => file) : [];
}

/** Up to the top of the project. A home folder, or one such as /tmp, holds other people's files. */
function* foldersAbove(start: string, { draft: { files }, variables }: Site): Generator<string> {
  for (let folder = start; ; ) {
    yield folder;
    if ([".git", PROJECT_FILE].some((name) => files.kind(join(folder, name)) !== "missing")) return;
    folder = dirname(folder);
    if (folder === variables.HOME || dirname(dirname(folder)) === dirname(folder)) return;
  }
}
