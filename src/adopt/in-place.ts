// Each `make` in Legato links bin/mk to the program that it builds, and then links every file of
// framework/tools/scripts into bin. A launcher named `mk` among those scripts therefore has the last word, even
// after `make clean`, and no makefile need change. The three tools that are scripts give way to launchers.

import { existsSync, linkSync, readFileSync, realpathSync, renameSync, rmSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { namesIn } from "../host/stamp.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import { fail } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { commandHintIn } from "../text/shell.ts";
import { type Edits, entryAt, isWritable, linkText } from "./edits.ts";
import {
  COMMANDS,
  launcherText,
  leadsToLauncher,
  ORIGINALS_FOLDER,
  STATE_FOLDER,
  writeState,
} from "./launcher.ts";

const MK_LAUNCHER = "framework/tools/scripts/mk";
const SCRIPTS: ReadonlyMap<string, string> = new Map([
  ["ifgen", "framework/tools/ifgen/ifgen"],
  ["update-util", "framework/tools/scripts/update-util"],
  ["update-pack", "framework/tools/scripts/update-pack"],
]);
const LAUNCHER_DEPTH = 3;
const BIN_ENTRIES: readonly string[] = COMMANDS.map((name) => join("bin", name));
const FOLDERS = [".", "bin", "framework/tools/scripts", "framework/tools/ifgen"];
const USE_STAND_IN =
  "'mktools adopt --into ~/legato-mktools' changes nothing in it, and makes that folder a stand-in for it";

/** `edits.root` is a real path. */
export function adoptInPlace(edits: Edits): void {
  if (!existsSync(edits.at(dirname(MK_LAUNCHER))))
    fail("cannot-adopt", `'${edits.root}' has no ${dirname(MK_LAUNCHER)}`, USE_STAND_IN);
  prepareFolders(edits, USE_STAND_IN);
  writeState(edits, originalsOf(edits));

  const scripts = [...SCRIPTS.values()].filter((path) => isOrWasThere(edits, path));
  for (const path of [MK_LAUNCHER, ...scripts]) {
    const note = keepOriginal(edits, path) ?? "starts mktools";
    edits.file(path, launcherText(LAUNCHER_DEPTH), { note });
  }
  for (const path of BIN_ENTRIES.filter((entry) => isOrWasThere(edits, entry))) {
    // In a copied tree, a link may lead to the launcher of the tree that it was copied from.
    if (leadsToLauncher(edits.at(path)) && isWithin(edits.root, realpathSync(edits.at(path)))) continue;
    const launcher = scripts.find((script) => basename(script) === basename(path)) ?? MK_LAUNCHER;
    edits.link(path, join("..", launcher), { note: keepOriginal(edits, path) });
  }
}

export function undoInPlace(edits: Edits): void {
  const places = [...BIN_ENTRIES, ...SCRIPTS.values(), MK_LAUNCHER];
  const hasTraces = places.some((path) => leadsToLauncher(edits.at(path)) || entryAt(edits.at(keptAs(path))));
  if (!hasTraces && !entryAt(edits.at(STATE_FOLDER))) return;
  requireOriginals(edits);
  prepareFolders(edits, "undo it as a user who may write there");

  for (const path of places) {
    const isOurs = leadsToLauncher(edits.at(path)) || !existsSync(edits.at(path));
    if (entryAt(edits.at(keptAs(path)))) {
      // If it is not ours, make or version control has put a newer original there.
      if (isOurs) edits.restore(path, keptAs(path));
      else edits.remove(keptAs(path));
    } else if (path === "bin/mk" && linkText(edits.at(path))?.endsWith(MK_LAUNCHER)) {
      edits.link(path, join("..", builtMk(edits)), { note: "as Legato's make links it" });
    } else if (path === MK_LAUNCHER && isOurs) {
      edits.remove(path);
    }
  }
  edits.remove(STATE_FOLDER);
}

/** Beside its place, where a script still finds its neighbours; and hidden, so that make does not link it. */
function keptAs(path: string): string {
  return join(dirname(path), `.${basename(path)}.original`);
}

function isOrWasThere(edits: Edits, path: string): boolean {
  return [path, keptAs(path)].some((it) => entryAt(edits.at(it)));
}

/** Gives what is at `path` a second name, which keeps its owner, mode and time. Says so if it did. */
function keepOriginal(edits: Edits, path: string): string | undefined {
  const [place, kept] = [edits.at(path), edits.at(keptAs(path))];
  const entry = entryAt(place);
  if (!entry || (entry.isFile() && leadsToLauncher(place)) || linkText(place) === `../${MK_LAUNCHER}`) return;
  rmSync(kept, { force: true });
  try {
    linkSync(place, kept);
  } catch {
    // Another user's file, or a file system without hard links.
    renameSync(place, kept);
  }
  return `the original is kept as ${basename(kept)}`;
}

/** Fails before the first change if any could not be made, or would reach into another tree. */
function prepareFolders(edits: Edits, wayOut: string): void {
  const folders = FOLDERS.map((path) => edits.at(path)).filter((folder) => existsSync(folder));
  for (const folder of folders) {
    const real = realpathSync(folder);
    if (real !== folder) fail("cannot-adopt", `'${folder}' is a link to '${real}'`, wayOut);
    if (!isWritable(folder)) fail("cannot-adopt", `'${folder}' is read-only`, wayOut);
  }
  for (const folder of folders) removeOrphanedDrafts(folder);
}

function requireOriginals(edits: Edits): void {
  const lost = [...SCRIPTS.values()].filter((path) => {
    return leadsToLauncher(edits.at(path)) && !entryAt(edits.at(keptAs(path)));
  });
  if (lost.length === 0) return;
  fail(
    "cannot-adopt",
    `the originals that were kept in '${edits.root}' are gone: ${lost.map(keptAs).join(", ")}`,
    `put Legato's files back, as with ${commandHintIn(edits.root, "git", "checkout", "--", ...lost)}, and undo again`,
  );
}

/** For each of Legato's tools, the text of a link to where it will be once the tree is adopted. */
function originalsOf(edits: Edits): Map<string, string> {
  const linkedToMk = namesIn(edits.at("bin")).filter((name) => {
    return !name.startsWith(".") && linkText(edits.at(join("bin", name))) === "mk";
  });
  const names = new Set([...COMMANDS.slice(1), "mkedit", ...linkedToMk]);
  const entries = Array.from(names, (name): [string, string] => {
    const script = SCRIPTS.get(name);
    const path =
      script !== undefined && isOrWasThere(edits, script)
        ? keptAs(script)
        : (programBehind(edits, name) ?? programBehind(edits, "mk") ?? builtMk(edits));
    const real = resolve(edits.root, path);
    return [name, isWithin(edits.root, real) ? relative(edits.at(ORIGINALS_FOLDER), real) : real];
  });
  return new Map(entries);
}

function programBehind(edits: Edits, name: string): string | undefined {
  const entry = [join("bin", name), keptAs(join("bin", name))]
    .map((path) => edits.at(path))
    .find((path) => existsSync(path) && !leadsToLauncher(path));
  if (entry === undefined) return undefined;
  const path = relative(edits.root, realpathSync(entry));
  return BIN_ENTRIES.includes(path) ? keptAs(path) : path;
}

/** Where Legato's make puts its `mk`, which later releases moved into a folder. */
function builtMk(edits: Edits): string {
  const makefile = edits.at("Makefile.hostTools");
  const isOld = existsSync(makefile) && readFileSync(makefile, "utf8").includes("build/tools/mk ");
  return isOld ? "build/tools/mk" : "build/tools/bin/mk";
}
