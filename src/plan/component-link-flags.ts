import type { Argument } from "./c/arguments.ts";

const GROUP_MARK = /^(?:--?(?:start|end)-group|-[()])$/;
const VERSION_SCRIPT = /^--?version-script(?:=|$)/;

/**
 * What a program's link takes from its components, each flag once. Their libraries and archives may need each
 * other in any order, so all form one group. Most linkers refuse a group inside that one.
 *
 * A version script is left out: it says what the component's library exports. A program can have only one, and
 * it would hide what the program holds for its components.
 */
export function asOneGroup(flagsOfEach: readonly (readonly Argument[])[]): Argument[] {
  const distinct = new Map(flagsOfEach.map((flags) => [JSON.stringify(flags), flags]));
  const members = [...distinct.values()].flatMap(withoutOwnFlags);
  return members.length > 0 ? ["-Wl,--start-group", ...members, "-Wl,--end-group"] : [];
}

function withoutOwnFlags(flags: readonly Argument[]): Argument[] {
  let isScriptNext = false;
  const isKept = (word: string): boolean => {
    const isDropped = isScriptNext || GROUP_MARK.test(word) || VERSION_SCRIPT.test(word);
    isScriptNext = VERSION_SCRIPT.test(word) && !word.includes("=");
    return !isDropped;
  };
  const kept: Argument[] = [];
  for (const [at, flag] of flags.entries()) {
    if (typeof flag === "string" && flags[at - 1] === "-Xlinker") {
      if (isKept(flag)) kept.push(flag);
      else kept.pop();
    } else if (typeof flag === "string" && flag.startsWith("-Wl,")) {
      const words = flag.split(",").slice(1).filter(isKept);
      if (words.length > 0) kept.push(["-Wl", ...words].join(","));
    } else {
      kept.push(flag);
    }
  }
  return kept;
}
