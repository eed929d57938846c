import { readFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../host/locations.ts";
import { statOf } from "../host/stamp.ts";
import { removeOrphanedDrafts } from "../host/whole.ts";
import type { Edits } from "./edits.ts";

/** The commands that both Legato and mktools have. `mk` is first, since Legato links its siblings to it. */
export const COMMANDS: readonly string[] = [
  ...["mk", "mksys", "mkapp", "mkexe", "mkcomp", "mkparse"],
  ...["ifgen", "update-util", "update-pack"],
];

/** In the root of an adopted tree or a stand-in: all that the launcher reads. */
export const STATE_FOLDER = ".mktools";
/** Links to Legato's own tools, by their names. */
export const ORIGINALS_FOLDER: string = `${STATE_FOLDER}/original`;

/** When it is set, a launcher runs Legato's own tool. */
export const USE_ORIGINAL = "MK_USE_ORIGINAL";

const MARK = "#!/bin/sh\n# mktools launcher, format ";
const FORMAT = 1;
const MOST_LAUNCHER_BYTES = 16_384;

/**
 * A script that runs the tool by whose name it is called. It lies `depth` folders below the root, and holds no
 * path, so that the tree and mktools may both move.
 */
export function launcherText(depth: number): string {
  return `${MARK}${FORMAT}. 'mktools adopt' wrote it, and 'mktools adopt --undo' takes it away.
name=\${0##*/}
self=$(readlink -f -- "$0")
root=\${self%${"/*".repeat(depth + 1)}}
state=$root/${STATE_FOLDER}
export LEGATO_ROOT="\${LEGATO_ROOT:-$root}"

case $name in
  mk) use_original= ;;
  ${COMMANDS.slice(1).join(" | ")}) use_original=$${USE_ORIGINAL} ;;
  *) use_original=1 ;;
esac
if [ -n "$use_original" ]; then
  [ -x "$root/${ORIGINALS_FOLDER}/$name" ] && exec "$root/${ORIGINALS_FOLDER}/$name" "$@"
  echo "$name: Legato's own $name is not built in $root" >&2
  exit 127
fi

command -v node >/dev/null || PATH=$PATH:$(readlink -- "$state/node")
# The mktools on PATH comes first, so that an upgrade counts wherever it is installed.
if found=$(command -v mktools); then
  found=$(readlink -f -- "$found")
  tool=\${found%/*}/$name
  [ -x "$tool" ] && ! [ "$tool" -ef "$self" ] && exec "$tool" "$@"
fi
[ -x "$state/installed/$name" ] && exec "$state/installed/$name" "$@"
echo "$name: $root uses mktools, which is neither on PATH nor in $(readlink -- "$state/installed")" >&2
echo "  note: install it again, or set ${USE_ORIGINAL}=1 to run Legato's own tools" >&2
exit 127
`;
}

/** Links are followed. A launcher of any format counts. */
export function leadsToLauncher(path: string): boolean {
  const stats = statOf(path);
  if (!stats?.isFile() || stats.size > MOST_LAUNCHER_BYTES) return false;
  return readFileSync(path, "latin1").startsWith(MARK);
}

/** Writes what the launcher reads. `originals` has the text of a link for each of Legato's own tools. */
export function writeState(edits: Edits, originals: ReadonlyMap<string, string>): void {
  const ensure = { isMinor: true };
  for (const folder of [STATE_FOLDER, ORIGINALS_FOLDER]) removeOrphanedDrafts(edits.at(folder));
  edits.folder(STATE_FOLDER, { note: "where mktools and Legato's own tools are" });
  edits.file(join(STATE_FOLDER, ".gitignore"), "*\n", ensure);
  edits.link(join(STATE_FOLDER, "installed"), packagePath("bin"), { note: "used if mktools is not on PATH" });
  edits.link(join(STATE_FOLDER, "node"), join(process.execPath, ".."), ensure);
  edits.folder(ORIGINALS_FOLDER, ensure);
  // update-pack looks for this beside the path that it was called by.
  edits.link(join(ORIGINALS_FOLDER, "shlib"), "../../bin/shlib", ensure);
  for (const [name, target] of originals) edits.link(join(ORIGINALS_FOLDER, name), target, ensure);
}
