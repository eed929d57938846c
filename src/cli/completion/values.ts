import { join } from "node:path";
import { Layout } from "../../device/store/layout.ts";
import { namesIn } from "../../host/stamp.ts";

export interface Candidates {
  /** Which paths the shell should offer: `none`, `folders`, `files`, or `files` and a suffix for each kind. */
  readonly paths: string;
  readonly words: readonly (readonly [word: string, description?: string])[];
}

/** An argument, or the value of an option, as the help shows it. */
interface Slot {
  /** Such as `-w, --object-dir <dir>`. */
  readonly usage: string;
  readonly description: string;
  readonly choices?: readonly string[];
}

/** The placeholders of what is no path. */
const NO_PATH =
  /<(?:names?|n|count|size|time|text|flags|type|level|pid|port|path|values?|event|function|command|name=value)>/;

export function wordsOnly(words: Candidates["words"]): Candidates {
  return { paths: "none", words };
}

/** `given` has the options on the line so far. */
export async function valuesFor(
  { usage, description, choices }: Slot,
  given: ReadonlyMap<string, string>,
): Promise<Candidates> {
  if (choices) return plainWords(choices);
  if (usage.includes("--target"))
    return plainWords((await import("../../toolchain/legato-contents.ts")).LEGATO_TARGETS);
  if (usage.includes("<code>"))
    return plainWords([...(await import("../../check/catalogue.ts")).CATALOGUE.keys()]);
  if (usage.includes("<app>")) return plainWords(appsOn(given.get("root") ?? process.env.MK_DEVICE_ROOT));
  if (/<(?:dir|folder|component)>/.test(usage)) return { paths: "folders", words: [] };
  if (NO_PATH.test(usage)) return wordsOnly([]);
  const suffixes = new Set(`${usage} ${description}`.match(/(?<=\.)(?:[sacm]def|sinc|api)\b/g));
  return { paths: ["files", ...suffixes].join(" "), words: [] };
}

function plainWords(words: readonly string[]): Candidates {
  return wordsOnly(words.map((word) => [word]));
}

function appsOn(root: string | undefined): string[] {
  // They come from bundles of any origin, and go onto a command line.
  return root ? namesIn(join(new Layout(root).current, "apps")).filter((name) => /^[\w.-]+$/.test(name)) : [];
}
