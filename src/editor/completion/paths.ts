import { dirname, join, resolve } from "node:path";
import { CompletionItemKind } from "vscode-languageserver";
import { COMPONENT_FILE } from "../../model/component.ts";
import { languageOf } from "../../model/sources.ts";
import { Scope } from "../../syntax/definition/scope.ts";
import * as t from "../../syntax/definition/tokens.ts";
import { entriesOf } from "../../syntax/definition/tree.ts";
import { startOf } from "../../text/diagnostic.ts";
import type { Place } from "../place.ts";
import type { Site } from "../site.ts";
import type { Suggestion } from "./suggestion.ts";

const MOST_FOLDERS = 500;
const HIDDEN = /^(?:\.|_build|node_modules$)/;

/** What a list of paths holds, and where the tools look for it. */
interface Wanted {
  readonly folders: readonly string[];
  /** The file as the list writes it, if it is one of the right kind. `path` is relative. */
  readonly written: (path: string) => string | undefined;
  /** How many levels of sub-folders to offer files from. */
  readonly depth?: number;
}

export function suggestPaths(site: Site, place: Place, typed: string): Suggestion[] {
  const wanted = wantedIn(place, site);
  return wanted ? suggestFiles(wanted, typed, site) : [];
}

export function suggestIncludes(site: Site, typed: string): Suggestion[] {
  const written = (path: string): string | undefined =>
    /\.(?:\w?inc|[acms]def)$/.test(path) ? path : undefined;
  return suggestFiles({ folders: [dirname(site.source.path)], written }, typed, site);
}

function wantedIn({ trail, before, definition }: Place, site: Site): Wanted | undefined {
  const { options, root } = site.analysis;
  const home = dirname(definition?.path ?? site.source.path);
  const common = [...(options.sourceSearch ?? []), dirname(root)];
  const without = (suffix: string): Wanted["written"] => {
    return (path) => (path.endsWith(suffix) ? path.slice(0, -suffix.length) : undefined);
  };
  const section = trail.at(-1) ?? "";
  if (section === "api" || trail[0] === "extern") {
    return { folders: site.model.interfaceDirs, written: (path) => without(".api")(path) && path };
  }
  if (section.endsWith("Search") || section === "headerDir") {
    return { folders: [options.cwd], written: () => undefined };
  }
  if (trail[0] === "bundles") {
    const isSource = before.filter(({ tokenType }) => tokenType === t.Path).length % 2 === 0;
    return isSource
      ? { folders: [home], written: (path) => (section === "dir" ? undefined : path) }
      : undefined;
  }
  switch (section) {
    case "apps":
      return { folders: [...common, ...listedIn("appSearch", site)], written: without(".adef"), depth: 3 };
    case "kernelModules":
    case "kernelModule":
      return { folders: [...common, ...listedIn("moduleSearch", site)], written: without(".mdef"), depth: 2 };
    case "components":
    case "component":
    case "executables":
    case "links": {
      const folders = [home, ...common, ...listedIn("componentSearch", site)];
      return { folders, written: without(`/${COMPONENT_FILE}`), depth: 1 };
    }
    case "sources":
      return { folders: [home], written: (path) => languageOf(path) && path };
    case "preBuilt":
    case "scripts":
      return { folders: [options.cwd], written: (path) => path };
    default:
      return undefined;
  }
}

/** The folders of one of the system's search sections. */
function listedIn(section: string, { model, analysis }: Site): string[] {
  const scope = new Scope(model.variables, true);
  const entries = entriesOf(model.definitions[0]?.sections ?? [], section, "paths");
  return entries.map(({ path }) => resolve(analysis.options.cwd, scope.expand(path)));
}

/** Matching files first, then the folders in which there may be more. */
function suggestFiles({ folders, written, depth = 0 }: Wanted, typed: string, site: Site): Suggestion[] {
  const { files, model, source } = site;
  const parent = typed.slice(0, typed.lastIndexOf("/") + 1);
  const expanded = new Scope(model.variables, true).expand({ text: parent, span: startOf(source.path) });
  const tops = new Set(folders.map((folder) => resolve(folder, expanded)));
  const queue = Array.from(tops, (top) => ({ top, below: "", level: 0 }));
  const matches: Suggestion[] = [];
  const subFolders: Suggestion[] = [];
  for (const { top, below, level } of queue) {
    for (const name of files.list(join(top, below)).filter((entry) => !HIDDEN.test(entry))) {
      const path = below + name;
      if (files.kind(join(top, path)) === "directory") {
        if (level === 0) subFolders.push({ text: `${parent}${path}/`, kind: CompletionItemKind.Folder });
        if (level < depth && queue.length < MOST_FOLDERS)
          queue.push({ top, below: `${path}/`, level: level + 1 });
      } else {
        const text = written(path);
        if (text)
          matches.push({ text: parent + text, kind: CompletionItemKind.File, detail: join(top, path) });
      }
    }
  }
  const taken = new Set(matches.map(({ text }) => `${text}/`));
  return [...matches, ...subFolders.filter(({ text }) => !taken.has(text))];
}
