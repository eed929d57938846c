import type { ProcessSettings } from "./settings.ts";
import { BUILD_FOLDER, StackReader } from "./stack.ts";
import type { Site } from "./workbench.ts";

/** qemu says "core dumped" whether or not it was. The supervisor names the signal itself. */
const EMULATORS_FAREWELL = /^qemu: uncaught target signal \d+ /;

/** What a sanitizer has found, if this line sums up one of its reports. */
export function findingIn(line: string): string | undefined {
  return /^(?:SUMMARY: (?!Undefined)(?=\w+Sanitizer: )|(?=.+:\d+: runtime error: ))(.*)/.exec(line)?.[1];
}

/** A sanitizer names the frames of its stacks by itself. */
function withPlainSource(line: string): string {
  return line.replace(` ${BUILD_FOLDER}/`, " ");
}

/** Sorts what one process writes to standard error into lines for the log and lines for an aid. */
export class ErrorReader {
  private readonly stacks: StackReader;

  constructor(
    private readonly site: Site,
    private readonly settings: ProcessSettings,
    private readonly log: (lines: readonly string[]) => void,
  ) {
    this.stacks = new StackReader(site);
  }

  read(lines: readonly string[]): void {
    const pending: string[] = [];
    const flush = (): void => {
      if (pending.length > 0) this.log(pending.splice(0));
    };
    for (const line of lines) {
      const aid = this.site.workbench?.aids.find(({ mark }) => mark?.test(line));
      if (aid?.mark) {
        // The app may have left a line of its own unfinished.
        const start = line.search(aid.mark);
        if (start > 0) pending.push(line.slice(0, start));
        flush();
        aid.hear?.(this.site, this.settings, line.slice(start));
      } else if (!EMULATORS_FAREWELL.test(line)) pending.push(...this.stacks.read(withPlainSource(line)));
    }
    flush();
  }
}
