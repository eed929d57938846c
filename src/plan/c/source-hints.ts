import { readFileSync } from "node:fs";
import type { Disk } from "../../execute/disk.ts";
import { buildId } from "../../host/build-id.ts";

/** What the text of a source or header shows, and no depfile does. */
export interface Hints {
  /** Files that it asks after with `__has_include`, whether or not they exist. */
  readonly askedAfter: readonly string[];
  /** It asks after a file whose name comes from a macro. */
  readonly asksThroughMacro: boolean;
  /** It names `.incbin` or `.include`, with which the assembler reads a file. */
  readonly hasDirective: boolean;
  /** It may hold assembly code, and so such a directive in pieces. */
  readonly hasAssembly: boolean;
  readonly absolutePaths: readonly string[];
}

const QUESTION = /__has_(?:include(?:_next)?|embed)\s*\(\s*(?:["<]([^">\n]+)|\w)/g;
/** Stands in for the operator on compilers that lack it. */
const FALLBACK = /#\s*define\s+__has_\w+\s*\(\w+\)/g;
const EMBEDDING = /\.(?:incbin|include)\b/i;

/** To read this many takes longer than to ask the cache what is in them. */
const MANY_HEADERS = 30;

const hintsByDigest = new Map<string, Hints>();

export function hintsIn(text: string): Hints {
  const questions = text.includes("__has_") ? [...text.replace(FALLBACK, "").matchAll(QUESTION)] : [];
  return {
    askedAfter: questions.flatMap(([, name]) => name ?? []),
    asksThroughMacro: questions.some(([, name]) => name === undefined),
    hasDirective: EMBEDDING.test(text),
    hasAssembly: /\b(?:__)?asm/.test(text),
    absolutePaths: text.match(/(?<=["<])\/[^">\n]+/g) ?? [],
  };
}

export function hintsOf(
  headers: readonly string[],
  isOfSystem: (path: string) => boolean,
  disk: Disk,
): Hints[] {
  const keyOf = (path: string): string => `${disk.observe(path).digest} ${isOfSystem(path)}`;
  const known = headers.map((path) => hintsByDigest.get(keyOf(path)));
  const unread = headers.filter((_, at) => !known[at]);
  let isSteady = true;
  const read = (): Hints[] => {
    const hints = unread.map((path) => readHints(path, isOfSystem(path)));
    isSteady = unread.every((path) => disk.stillHolds(disk.observe(path)));
    return hints;
  };
  const subject = `hints ${buildId()} ${unread.map(isOfSystem).join()}`;
  const found = unread.length < MANY_HEADERS ? read() : disk.derive(subject, unread, read);
  if (isSteady) for (const [at, path] of unread.entries()) hintsByDigest.set(keyOf(path), found[at] as Hints);
  let next = 0;
  return known.map((hints) => hints ?? (found[next++] as Hints));
}

/** The system's headers are many, and full of `asm` that only renames symbols. */
function readHints(header: string, isOfSystem: boolean): Hints {
  const text = textOf(header);
  if (!isOfSystem) return hintsIn(text);
  return { ...hintsIn((text.match(/__has_include.*|\.incbin/g) ?? []).join("\n")), asksThroughMacro: false };
}

/** The headers that a source itself includes. */
export function includesIn(text: string): string[] {
  return Array.from(text.matchAll(/^[ \t]*#\s*include\s*["<]([^">\n]+)/gm), ([, name = ""]) => name);
}

/** Macros are gone from `preprocessed`, but a directive may still be spread over several strings. */
export function embedsFiles(preprocessed: string): boolean {
  const strings = preprocessed.replace(/^#.*/gm, "").replace(/"\s*"/g, "");
  return (strings.match(/"(?:[^"\\\n]|\\.)*"|R"\([^)]*/g) ?? []).some((string) => EMBEDDING.test(string));
}

function textOf(path: string): string {
  try {
    return readFileSync(path, "latin1");
  } catch {
    return "";
  }
}
