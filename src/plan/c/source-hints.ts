import { readFileSync } from "node:fs";
import type { Disk } from "../../execute/disk.ts";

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

/** The system's headers are many, and full of `asm` that only renames symbols. */
export function hintsOf(header: string, isOfSystem: boolean, disk: Disk): Hints {
  const key = `${disk.observe(header).digest} ${isOfSystem}`;
  let hints = hintsByDigest.get(key);
  if (!hints) {
    const text = textOf(header);
    hints = hintsIn(isOfSystem ? (text.match(/__has_include.*|\.incbin/g) ?? []).join("\n") : text);
    if (isOfSystem) hints = { ...hints, asksThroughMacro: false };
    hintsByDigest.set(key, hints);
  }
  return hints;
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
