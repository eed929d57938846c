import { dirname, join, parse, resolve } from "node:path";
import { namesIn, statOf } from "../../../host/stamp.ts";
import { fail } from "../../../text/diagnostic.ts";

const FOLDER = "stand-ins";
const SCRIPT_SUFFIX = /\.[cm]?js$/;

export interface ScriptChoice {
  /** One of the names of a stand-in. */
  readonly name: string;
  readonly path: string;
}

/** The scripts of a run: those that the user names, then those in the folder beside the definition file. */
export class ScriptChoices {
  readonly named: readonly ScriptChoice[];
  readonly folder: string;

  /** Each of `flags` is `FILE` or `NAME=FILE`. */
  constructor(definitionFile: string, flags: readonly string[], cwd: string) {
    this.folder = join(dirname(resolve(cwd, definitionFile)), FOLDER);
    this.named = flags.map((flag) => {
      const [, name, file = flag] = /^([\w.<>-]+)=(.+)$/s.exec(flag) ?? [];
      const path = resolve(cwd, file);
      if (!statOf(path)?.isFile()) fail("file-not-found", `there is no script '${file}'`);
      if (!SCRIPT_SUFFIX.test(file))
        fail("bad-option", `'${file}' is no script`, "its name must end in .js, .mjs or .cjs");
      return { name: name ?? parse(file).name, path };
    });
  }

  inFolder(): ScriptChoice[] {
    const scripts = namesIn(this.folder).filter((file) => SCRIPT_SUFFIX.test(file));
    return scripts.map((file) => ({ name: parse(file).name, path: join(this.folder, file) }));
  }

  /** `names` are those of one stand-in, the most exact first. */
  pathFor(names: readonly string[]): string | undefined {
    const matches = [this.named, this.inFolder()].flatMap((choices) => {
      return names.flatMap((name) => choices.filter((choice) => choice.name === name));
    });
    return matches[0]?.path;
  }
}
