// Whether an app that is about to be installed differs from the installed one in nothing but updateable code.
import { basename, dirname, join } from "node:path";
import { type Entry, entriesBelow } from "../../bundle/format/entry.ts";
import { PROPERTIES_FILE } from "../../bundle/format/properties.ts";
import { parseConfig } from "../../config/parse.ts";
import { printConfig } from "../../config/print.ts";
import { type Content, wholeOf } from "../../host/content.ts";
import type { ProgramDescription } from "../../live/description.ts";
import { readDescription } from "../../live/embedded.ts";
import type { Executable } from "../../live/patch/make.ts";
import { fail } from "../../text/diagnostic.ts";
import { Draft } from "../config/nodes.ts";
import type { Store } from "../store/store.ts";
import { type Change, stagedApp } from "../store/unpack.ts";

const PROGRAMS = "read-only/bin";
const LIBRARIES = "read-only/lib";
const SETTINGS = "root.cfg";

interface DescribedProgram extends Executable {
  readonly description: ProgramDescription;
}

/** The updateable programs of each build. */
export interface RebuiltApp {
  readonly installed: readonly DescribedProgram[];
  readonly next: readonly DescribedProgram[];
}

/** Fails, with the reason, if more than code differs. */
export function rebuiltApp(store: Store, change: Change, app: string): RebuiltApp {
  const md5 = change.apps.get(app) ?? fail("live-definition-changed", "it is removed");
  const before = entriesOf(store.layout.app(store.requireApp(app)));
  const after = entriesOf(change.unpacked.has(md5) ? stagedApp(store, md5).files : store.layout.app(md5));
  const [installed, next] = [programsIn(app, before), programsIn(app, after)];
  if (installed.length === 0 || next.length === 0) fail("not-live", "it was not built with --live");

  const code = new Set(installed.flatMap(filesOf));
  for (const path of new Set([SETTINGS, ...before.keys(), ...after.keys()])) {
    const [old, now] = [before.get(path), after.get(path)];
    if (old && now && (path === PROPERTIES_FILE || code.has(path) || isSame(old, now))) continue;
    if (path === SETTINGS) fail("live-definition-changed", "its definition has changed");
    const what = old && now ? "has changed" : old ? "is removed" : "is new";
    fail("live-file-changed", `its file '${path.replace(/^read-only\//, "")}' ${what}`);
  }
  return { installed, next };
}

function entriesOf(folder: string): Map<string, Entry> {
  return new Map(entriesBelow(folder).map((entry) => [entry.path, entry]));
}

function programsIn(app: string, entries: ReadonlyMap<string, Entry>): DescribedProgram[] {
  const filesIn = (folder: string): [string, Content][] => {
    return [...entries.values()].flatMap((entry): [string, Content][] => {
      const isWanted = entry.kind === "file" && dirname(entry.path) === folder;
      return isWanted ? [[basename(entry.path), entry.content]] : [];
    });
  };
  const libraries = new Map(filesIn(LIBRARIES));
  return filesIn(PROGRAMS).flatMap(([name, content]) => {
    const description = readDescription(content, `'${app}/${name}'`);
    return description ? { app, name, content, libraries, description } : [];
  });
}

function filesOf({ name, description }: DescribedProgram): string[] {
  return description.modules.map((module) => {
    return module.kind === "executable" ? join(PROGRAMS, name) : join(LIBRARIES, module.name);
  });
}

function isSame(old: Entry, now: Entry): boolean {
  if (old.kind === "link") return now.kind === "link" && old.target === now.target;
  if (old.kind !== now.kind || old.mode !== now.mode) return false;
  if (old.kind !== "file" || now.kind !== "file") return true;
  if (old.path === SETTINGS) return withoutVersion(old.content) === withoutVersion(now.content);
  return old.content.size === now.content.size && wholeOf(old.content).equals(wholeOf(now.content));
}

function withoutVersion(settings: Content): string {
  const text = wholeOf(settings).toString();
  const { tree } = parseConfig(SETTINGS, text);
  if (!tree) return text;
  const draft = new Draft(tree);
  draft.delete(["version"]);
  return printConfig(draft.root);
}
