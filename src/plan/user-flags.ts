import { resolve } from "node:path";
import { splitWords } from "../text/shell.ts";
import { Source } from "../text/source.ts";
import type { PlanContext } from "./context.ts";

/** One of a user's compiler flags, with the words after it that are its value. */
export type Flag = readonly string[];

const TAKES_VALUE =
  /^(?:-[xDUILB]|--?(?:include|imacros|sysroot|param|specs|language)|-(?:include-pch|isystem|iquote|idirafter|isysroot|target|mllvm|M[FTQ]|X[a-z]+))$/;
/** Passed on to another program, whose next word is then its value. */
const PASSES_OPTION = /^(?:-Wp,|-X\w+ )-(?:include|include-pch|imacros)$/;

/** Response files are opened, since any flag may stand in one. */
export function groupFlags(context: PlanContext, words: readonly string[]): Flag[] {
  const flags: string[][] = [];
  for (const word of words.flatMap((each) => expand(context, each, []))) {
    const last = flags.at(-1) ?? [];
    const wantsMore = TAKES_VALUE.test(last.join(" ")) || PASSES_OPTION.test(last.join(" "));
    const endsInWrapper = last.length === 3 && last[0] === last[2] && /^-X/.test(last[0] ?? "");
    if (wantsMore || endsInWrapper) last.push(word);
    else flags.push([word]);
  }
  return flags;
}

/** The pattern sees a flag and its value with a space between them. */
export function matching(pattern: RegExp): (flag: Flag) => boolean {
  return (flag) => pattern.test(flag.join(" "));
}

export const isForcedHeader: (flag: Flag) => boolean = matching(
  /^(?:-Wp,(?:.*,)?|-X\w+ )?--?(?:include(?!-(?:dir|pre|with|bar))|imacros)/s,
);

/** What cannot be read here is left to the compiler. */
function expand(context: PlanContext, word: string, opened: readonly string[]): string[] {
  if (!word.startsWith("@") || opened.includes(word)) return [word];
  const source = context.files.read(resolve(context.settings.cwd, word.slice(1)));
  const words = source instanceof Source ? splitWords(source.text) : undefined;
  return Array.isArray(words) ? words.flatMap((each) => expand(context, each, [...opened, word])) : [word];
}
