// A stand-in is a folder of links into an SDK, with a `bin` of its own.

import { existsSync, readFileSync, realpathSync, rmdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { namesIn, statOf } from "../host/stamp.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import { fail } from "../text/diagnostic.ts";
import { isWithin } from "../text/paths.ts";
import { type Edits, entryAt, linkText } from "./edits.ts";
import { COMMANDS, launcherText, STATE_FOLDER, writeState } from "./launcher.ts";

/** Every other link goes through this one, so the stand-in changes its SDK in one step. */
const SDK_LINK = `${STATE_FOLDER}/sdk`;
const LAUNCHER = `${STATE_FOLDER}/launcher`;
/** Present if the folder was there before the stand-in, and so outlives it. */
const FOLDER_WAS_THERE = `${STATE_FOLDER}/keep-folder`;

/** Legato's make would write through the links into the SDK. */
const GUARD_MAKEFILE = `# mktools stand-in, format 1
$(error $(CURDIR) is a stand-in that 'mktools adopt --into' made. Run make in the SDK itself: $(realpath ${SDK_LINK}))
`;

/** The SDK that `folder` stands in for, if it is a stand-in. */
export function sdkBehind(folder: string): string | undefined {
  return linkText(join(folder, SDK_LINK));
}

/** Fails unless `folder` is new, empty or a stand-in, and lies outside the SDK. */
export function requireRoomForStandIn(folder: string, sdk: string): void {
  const wayOut = "give --into a new or empty folder outside the SDK";
  if (isWithin(realpathSync(sdk), realPathOfNew(folder)))
    fail("cannot-adopt", `'${folder}' is inside the SDK, which must not change`, wayOut);
  if (entryAt(folder) && !statOf(folder)?.isDirectory())
    fail("cannot-adopt", `'${folder}' is not a folder`, wayOut);
  if (!sdkBehind(folder) && namesIn(folder).some((name) => name !== STATE_FOLDER))
    fail("cannot-adopt", `'${folder}' is not empty, and is no stand-in`, wayOut);
}

export function makeStandIn(edits: Edits, sdk: string, { isNewFolder }: { isNewFolder: boolean }): void {
  const minor = { isMinor: true };
  if (!isNewFolder && namesIn(edits.root).length === 0) edits.file(FOLDER_WAS_THERE, "", minor);
  const tools = namesIn(join(sdk, "bin")).filter((name) => !name.startsWith("."));
  const shared = COMMANDS.slice(1);
  writeState(edits, new Map(shared.map((name) => [name, `../sdk/bin/${name}`])));
  edits.link(SDK_LINK, sdk, { note: `leads to ${sdk}` });
  edits.file(LAUNCHER, launcherText(1), { note: "starts mktools" });

  if (linkText(edits.at("bin"))) fail("cannot-adopt", `'${edits.at("bin")}' is a link`, "remove it");
  edits.folder("bin", { note: "our tools, and links to Legato's other ones" });
  for (const folder of [".", "bin"]) removeOrphanedDrafts(edits.at(folder));
  for (const name of new Set([...COMMANDS, ...tools])) {
    const target = COMMANDS.includes(name) ? LAUNCHER : join(SDK_LINK, "bin", name);
    if (isFree(edits, join("bin", name))) edits.link(join("bin", name), join("..", target), minor);
  }

  const entries = namesIn(sdk).filter((name) => !["bin", ".git", STATE_FOLDER].includes(name));
  // Until `framework` is there, no build takes a half-made stand-in for a Legato tree.
  const ordered = [...entries.filter((name) => name !== "framework"), "framework"];
  for (const name of ordered.filter((entry) => isFree(edits, entry))) {
    if (/^Makefile(\.(hostTools|framework|targetTools))?$/.test(name))
      edits.file(name, GUARD_MAKEFILE, minor);
    else edits.link(name, join(SDK_LINK, name), minor);
  }
  for (const path of ownEntries(edits))
    if (!entryAt(join(sdk, path)) && !existsSync(edits.at(path))) edits.remove(path, minor);
}

/** What the user has put there stays. */
export function removeStandIn(edits: Edits): void {
  for (const folder of [".", "bin"]) removeOrphanedDrafts(edits.at(folder));
  const keepsFolder = existsSync(edits.at(FOLDER_WAS_THERE));
  for (const path of ["framework", ...ownEntries(edits)]) {
    if (isOwn(edits, path)) edits.remove(path, { isMinor: true });
  }
  if (namesIn(edits.at("bin")).length === 0) edits.remove("bin");
  edits.remove(STATE_FOLDER);
  if (!keepsFolder && namesIn(edits.root).length === 0) rmdirSync(realpathSync(edits.root));
}

function ownEntries(edits: Edits): string[] {
  const paths = [...namesIn(edits.root), ...namesIn(edits.at("bin")).map((name) => join("bin", name))];
  return paths.filter((path) => isOwn(edits, path));
}

function isOwn(edits: Edits, path: string): boolean {
  const target = linkText(edits.at(path));
  if (target !== undefined) return isWithin(STATE_FOLDER, join(dirname(path), target));
  const isMakefile = path.startsWith("Makefile") && entryAt(edits.at(path))?.isFile() === true;
  return isMakefile && readFileSync(edits.at(path), "utf8").startsWith("# mktools stand-in");
}

function isFree(edits: Edits, path: string): boolean {
  return !entryAt(edits.at(path)) || isOwn(edits, path);
}

function realPathOfNew(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOfNew(dirname(path)), basename(path));
}
