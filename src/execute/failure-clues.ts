import { basename, dirname, isAbsolute } from "node:path";
import { statOf } from "../host/stamp.ts";
import type { Disk } from "./disk.ts";
import type { Task } from "./step.ts";

const MOST_CHARACTERS: number = 64 * 1024;
/** A name may hold spaces, so text is cut both at each space and only at punctuation. */
const WORD = /[^\s:'"`‘’<>(),]+/g;
const PHRASE = /[^\s:'"`‘’<>][^\n:'"`‘’<>]*/g;

/**
 * A tool that fails lists nothing, but its complaint names the file that it missed, in whatever language. So each
 * word is sought where the task would seek it, and whoever watches the build hears when one of them appears.
 */
export function seekWhatIsNamed(complaint: string, task: Task, cwd: string, disk: Disk): void {
  const text = complaint.slice(-MOST_CHARACTERS).replace(/\p{Cc}\[[\d;]*[mK]/gu, "");
  const words = [...new Set([...(text.match(WORD) ?? []), ...(text.match(PHRASE) ?? [])])];
  const paths = words.filter(isAbsolute);
  const read = paths.filter((path) => statOf(path)?.isFile());
  for (const path of read) disk.observe(path);
  for (const path of paths) disk.lookUp({ folders: [dirname(path)], names: [basename(path)] });
  const { folders = [], names = [] } = task.lookups?.([...task.inputs, ...read]) ?? {};
  disk.lookUp({
    folders: [cwd, ...folders],
    names: [...names, ...words.filter((word) => !isAbsolute(word))],
  });
}
